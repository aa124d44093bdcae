/** A gateway behind a proxy may live under a path, so both are relative to its address. */
export function gatewayUrls(gateway: URL, site: string): { socketUrl: string; probeUrl: string } {
  const base = gateway.origin + gateway.pathname.replace(/\/?$/, '/');
  return {
    socketUrl: `${base.replace(/^http/, 'ws')}ws?site=${encodeURIComponent(site)}`,
    probeUrl: `${base}healthz`,
  };
}
