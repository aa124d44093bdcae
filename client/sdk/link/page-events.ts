export interface PageEvents {
  /** The page is being unloaded, or put into the back-forward cache. */
  left(): void;
  /** It came back from that cache. */
  returned(): void;
  /** Time may have stood still, or the network may have changed. */
  woke(): void;
  /** Another tab wrote to localStorage, or another page of this tab to sessionStorage. */
  stored(): void;
}

export function watchPage(events: PageEvents, signal: AbortSignal): void {
  const options = { signal };
  const woke = () => events.woke();
  addEventListener('pagehide', () => events.left(), options);
  addEventListener('pageshow', (event) => event.persisted && events.returned(), options);
  addEventListener('storage', () => events.stored(), options);
  addEventListener('online', woke, options);
  addEventListener('offline', woke, options);
  document.addEventListener('resume', woke, options);
  document.addEventListener('visibilitychange', () => document.hidden || woke(), options);
  (navigator as { connection?: EventTarget }).connection?.addEventListener('change', woke, options);
}
