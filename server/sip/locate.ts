/** Finds a PBX's addresses: RFC 3263 without NAPTR, since an account names its transport. */
import type { SrvRecord } from 'node:dns';
import { lookup, Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import type { Hop, Transport } from '../engine/sip-stack.js';
import { parseHostPort } from './syntax/fields.js';

/** Each gives an empty list for a name that it cannot resolve. */
export interface Dns {
  services(name: string): Promise<SrvRecord[]>;
  addresses(host: string): Promise<string[]>;
}

/** With no `servers`, the system's resolver, which also reads the hosts file. */
export function createDns(servers: readonly string[]): Dns {
  const resolver = new Resolver({ timeout: 1500, tries: 2 });
  if (servers.length > 0) resolver.setServers(servers);
  const systemLookup = async (host: string): Promise<string[]> =>
    (await lookup(host, { all: true, family: 4 })).map(({ address }) => address);
  return {
    services: (name) => resolver.resolveSrv(name).catch(() => []),
    addresses: (host) => (servers.length > 0 ? resolver.resolve4(host) : systemLookup(host)).catch(() => []),
  };
}

const services: Record<Transport, { prefix: string; port: number }> = {
  udp: { prefix: '_sip._udp', port: 5060 },
  tcp: { prefix: '_sip._tcp', port: 5060 },
  tls: { prefix: '_sips._tcp', port: 5061 },
};

/** RFC 2782: by priority, and within one at random in proportion to weight. */
function inOrder(records: SrvRecord[]): SrvRecord[] {
  return records
    .map((record) => ({ record, draw: -Math.log(1 - Math.random()) / (record.weight || 1e-6) }))
    .sort((a, b) => a.record.priority - b.record.priority || a.draw - b.draw)
    .map(({ record }) => record);
}

/** The hops for `host[:port]`, best first. */
export async function locate(dns: Dns, server: string, transport: Transport): Promise<Hop[]> {
  const { host, port } = parseHostPort(server) ?? {};
  if (!host) return [];
  const service = services[transport];
  const asksDns = port === undefined && !isIP(host) && host !== 'localhost';
  const records = asksDns ? inOrder(await dns.services(`${service.prefix}.${host}`)) : [];
  const targets = records.length > 0 ? records : [{ name: host, port: port ?? service.port }];
  const hops = await Promise.all(
    targets.map(async ({ name, port }) => {
      const addresses = isIP(name) ? [name] : await dns.addresses(name);
      // RFC 5922 §4: the certificate must name the SIP domain, not what DNS points to.
      return addresses.map((address) => ({ transport, address, port, serverName: host }));
    }),
  );
  return hops.flat();
}
