import { WebSocket } from 'ws';
import { codeOf, messageOf } from '../util/errors.js';
import { isLoopback } from '../util/network.js';
import { bareHost, fault, ok, patienceMs, warning, type Finding } from './finding.js';
import { get } from './get.js';

function unreachable(url: URL, error: unknown): Finding {
  const code = codeOf(error) ?? '';
  const cause = code === 'ABORT_ERR' ? 'no answer' : messageOf(error).trim() || code;
  const text = `${url.origin} cannot be opened: ${cause}.`;
  if (/CERT|SIGNATURE|SSL|EPROTO/.test(code))
    return fault(text, 'Serve HTTPS there, with a full chain that is valid for this name.');
  if (/ENOTFOUND|EAI_AGAIN/.test(code)) return fault(text, `Add ${url.hostname} to DNS.`);
  return fault(
    text,
    'Start the gateway and its proxy, and open the port in the firewall. Some NATs keep a machine from reaching its own public address: then try a browser outside.',
  );
}

async function checkPage(url: URL): Promise<Finding> {
  const health = await get(new URL('/healthz', url));
  if (health.headers.location)
    return fault(`${url.origin} redirects to ${health.headers.location}.`, 'Give --url the final address.');
  if (health.status !== 200 || !health.text.includes('"ok":true')) {
    return fault(
      `${url.origin} answers (${health.status}), but not with Ringdown.`,
      'Start the gateway, and have the proxy pass every path to RINGDOWN_HOST and RINGDOWN_PORT.',
    );
  }
  const { status } = await get(url);
  if (status === 200) return ok(`${url.href} is served.`);
  return warning(
    `Ringdown is there, but ${url.href} gives ${status}.`,
    "That is right if the site's phone page is switched off. Otherwise check the path and the proxy's rules.",
  );
}

/** It sends no `hello`, so it takes no line. */
function checkSocket(url: URL): Promise<Finding> {
  const target = new URL(`/ws${url.search}`, url.origin.replace(/^http/, 'ws'));
  const socket = new WebSocket(target, { origin: url.origin, handshakeTimeout: patienceMs });
  const passUpgrade = 'Have the proxy pass WebSockets: HTTP/1.1, with the Upgrade and Connection headers.';
  const mends: Record<number, string> = {
    403: 'Have the proxy keep the Host header, with its port.',
    429: 'This address has too many phones open. Check RINGDOWN_TRUSTED_PROXIES.',
  };
  return new Promise<Finding>((resolve) => {
    socket.on('open', () => resolve(ok('Its WebSocket opens.')));
    socket.on('error', (error) => resolve(fault(`Its WebSocket fails: ${error.message}.`, passUpgrade)));
    socket.on('unexpected-response', (_request, { statusCode = 0 }) =>
      resolve(fault(`Its WebSocket is refused (${statusCode}).`, mends[statusCode] ?? passUpgrade)),
    );
  }).finally(() => socket.terminate());
}

export async function checkPublicPage(url: URL): Promise<Finding[]> {
  const host = bareHost(url);
  if (url.protocol === 'http:' && !isLoopback(host) && !/(^|\.)localhost$/.test(host))
    return [fault(`Browsers give ${url.origin} no microphone.`, 'Publish the phone over HTTPS.')];
  const page = await checkPage(url).catch((error: unknown) => unreachable(url, error));
  return page.level === 'fault' ? [page] : [page, await checkSocket(url)];
}
