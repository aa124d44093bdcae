import { RingdownButton } from './element.js';
import { pageCall } from './page-call.js';

// A page may well have the embed code, and so this script, more than once.
if (!customElements.get('ringdown-button')) {
  customElements.define('ringdown-button', RingdownButton);
  pageCall.resume();
  addEventListener('pagehide', () => pageCall.leave());
  addEventListener('pageshow', ({ persisted }) => persisted && pageCall.resume());
  // A page can be back from the cache before the last one has left its call. A frame must not take that call.
  if (self === top) addEventListener('storage', () => pageCall.resume());
  // A page that the browser loaded ahead of time sees the tab's storage only from now on.
  document.addEventListener('prerenderingchange', () => pageCall.resume());
  // The page's texts may come after this script.
  document.addEventListener('DOMContentLoaded', () => pageCall.render());
}
