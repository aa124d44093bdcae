/** What a request says of where its visitor is. */
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import proxyAddr from 'proxy-addr';
import type { Site } from '../../protocol/sites.js';

/**
 * The address that limits are counted by. X-Forwarded-For is believed only from a trusted proxy.
 * An IPv6 visitor is a /56, as one subscriber commonly has that many addresses to choose from.
 */
export function addressReader(trustedProxies: string[]): (request: IncomingMessage) => string {
  const trusts = proxyAddr.compile(trustedProxies);
  return (request) => {
    const claimed = proxyAddr(request, trusts);
    const text = ipaddr.isValid(claimed) ? claimed : (request.socket.remoteAddress ?? '0.0.0.0');
    const address = ipaddr.process(text);
    if (address.kind() === 'ipv4') return address.toString();
    const prefix = address.toByteArray().map((byte, index) => (index < 7 ? byte : 0));
    return `${ipaddr.fromByteArray(prefix).toString()}/56`;
  };
}

/**
 * Whether the page was served by the gateway itself. A plain-HTTP page under a host name does not count:
 * any website can point its own name at this machine (DNS rebinding), and such a page has no microphone anyway.
 */
export function isOwnOrigin(origin: string, { headers }: IncomingMessage): boolean {
  if (!URL.canParse(origin)) return false;
  const { protocol, host, hostname } = new URL(origin);
  const cannotRebind =
    protocol === 'https:' || /(^|\.)localhost$/.test(hostname) || isIP(hostname.replace(/[[\]]/g, '')) > 0;
  const asked = `${protocol}//${headers.host}`;
  return cannotRebind && URL.canParse(asked) && new URL(asked).host === host;
}

/** The gateway's own origin counts while the site has its phone page. It may also learn that there is no such site. */
export function mayUseSite(request: IncomingMessage, site: Site | undefined): boolean {
  const origin = request.headers.origin ?? '';
  return (
    Boolean(site?.origins.includes(origin)) || (site?.phonePage !== false && isOwnOrigin(origin, request))
  );
}
