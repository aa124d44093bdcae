import { isIPv6 } from 'node:net';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { type Address, announcedTo, hostPort, isLoopback, routeSource } from '../../../util/network.js';
import type { FreeSwitchOptions } from '../../engine.js';
import type { Hop, IncomingRequest } from '../../sip-stack.js';
import type { SrfRequest } from '../libraries.js';
import type { Drachtio } from './drachtio.js';
import { TlsTunnel } from './tls-tunnel.js';

function sharedOctets(a: string, b: string): number {
  const theirs = b.split('.');
  const differs = a.split('.').findIndex((octet, i) => octet !== theirs[i]);
  return differs < 0 ? 4 : differs;
}

/** The ways between drachtio and PBXs. */
export class Routes {
  private readonly tunnels = new Map<string, TlsTunnel>();
  private trust?: SecureContext;

  constructor(
    private readonly drachtio: Drachtio,
    private readonly options: FreeSwitchOptions,
  ) {}

  /** The URI at which drachtio reaches the hop. Rejects with the cause if there is no way. */
  async toward(hop: Hop): Promise<string> {
    if (hop.transport !== 'tls') {
      // Asked for a transport that it lacks, drachtio would pick another.
      if (!this.listenersFor(hop).length)
        throw new Error(`drachtio has no address from which to reach ${hop.address}`);
      return `sip:${hostPort(hop)};transport=${hop.transport}`;
    }
    const tunnel = this.tunnel(hop);
    await tunnel.open();
    return `sip:${hostPort(tunnel.entrance!)};transport=tcp`;
  }

  async contact(hop: Hop): Promise<Address | undefined> {
    const own = await (hop.transport === 'tls' ? this.tunnelEnd(hop) : this.listener(hop));
    return own && this.announce(hop, own);
  }

  sourceOf(request: SrfRequest): IncomingRequest['source'] {
    const { source_address: address, source_port: port } = request;
    if (request.protocol === 'udp') return { address, port, transport: 'udp' };
    for (const { entrance, hop } of this.tunnels.values()) {
      if (entrance?.address === address && entrance.port === port) {
        return { address: hop.address, port: hop.port, transport: 'tls' };
      }
    }
    return { address, port, transport: 'tcp' };
  }

  private announce(hop: Hop, own: Address): Address {
    return { address: announcedTo(hop.address, own.address, this.options), port: own.port };
  }

  /** With no connection there is still an address, so that the request is tried and reports the cause. */
  private tunnelEnd(hop: Hop): Promise<Address | undefined> {
    return this.tunnel(hop)
      .open()
      .catch(() => this.listener({ ...hop, transport: 'tcp' }));
  }

  private async listener(hop: Hop): Promise<Address | undefined> {
    const listeners = this.listenersFor(hop);
    // On one machine, the kernel knows best. Otherwise drachtio's own rule is all there is to go by.
    const source = await routeSource(hop.address).catch(() => undefined);
    const rank = ({ address }: Address): number => {
      if (isLoopback(address) !== isLoopback(hop.address)) return -1;
      return address === source ? 5 : sharedOctets(address, hop.address);
    };
    return listeners.sort((a, b) => rank(b) - rank(a))[0];
  }

  private listenersFor(hop: Hop): Address[] {
    return this.drachtio.listeners.filter(
      ({ address, transport }) => transport === hop.transport && isIPv6(address) === isIPv6(hop.address),
    );
  }

  private tunnel(hop: Hop): TlsTunnel {
    const { sipCa } = this.options;
    this.trust ??= createSecureContext(sipCa ? { ca: [...rootCertificates, sipCa] } : {});
    const key = `${hostPort(hop)} ${hop.serverName}`;
    const tunnel =
      this.tunnels.get(key) ??
      new TlsTunnel(hop, this.trust, this.drachtio, (own) => this.announce(hop, own));
    this.tunnels.set(key, tunnel);
    return tunnel;
  }
}
