import proxyAddr from 'proxy-addr';
import type { Config } from '../config.js';
import { isLoopback } from '../util/network.js';
import { fault, ok, warning, type Finding } from './finding.js';

const setUpHttps =
  'Set RINGDOWN_TLS_CERT_FILE and RINGDOWN_TLS_KEY_FILE, or put a reverse proxy in front and set RINGDOWN_TRUSTED_PROXIES.';
/** RFC 5737: no real proxy has these, so a list that takes one in is far too wide. */
const strangers = ['192.0.2.1', '198.51.100.1', '203.0.113.1'];

/** For a gateway that serves plain HTTP. */
export function checkProxy({ host, trustedProxies }: Config, url?: URL): Finding[] {
  const trusts = proxyAddr.compile(trustedProxies);
  const onLoopback = host === 'localhost' || isLoopback(host);
  const shared = "so all visitors share one address's limits";
  if (trustedProxies.length === 0) {
    if (url?.protocol === 'https:') {
      const mend = `Set RINGDOWN_TRUSTED_PROXIES to its address${onLoopback ? ', 127.0.0.1' : ''}.`;
      return [fault(`The proxy that serves HTTPS is not trusted, ${shared}.`, mend)];
    }
    const who = onLoopback ? 'Only this machine can open the phone' : 'Other machines get no microphone';
    return [warning(`There is no certificate and no trusted proxy. ${who}.`, setUpHttps)];
  }
  if (strangers.some((address) => trusts(address, 0))) {
    const text = 'The trusted proxies take in much of the internet, so a visitor can claim any address.';
    return [fault(text, "Narrow RINGDOWN_TRUSTED_PROXIES to the proxy's own address.")];
  }
  if (onLoopback && !['127.0.0.1', '::1'].some((address) => trusts(address, 0))) {
    const text = `The gateway listens on ${host}, and no proxy on this machine is trusted, ${shared}.`;
    return [fault(text, 'Add 127.0.0.1 to RINGDOWN_TRUSTED_PROXIES, or change RINGDOWN_HOST.')];
  }
  const hint = url ? '' : ' Add --url to check the page through it.';
  return [ok(`HTTPS is left to a proxy at ${trustedProxies.join(', ')}.${hint}`)];
}
