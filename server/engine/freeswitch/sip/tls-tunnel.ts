/**
 * drachtio accepts any certificate from a server that it connects to. So it speaks TCP to this tunnel, and
 * the tunnel speaks TLS to one PBX. To drachtio the tunnel is a record-routing proxy, which keeps every
 * request of a dialog inside it. The PBX sees no trace of that.
 */
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect, type SecureContext, type TLSSocket } from 'node:tls';
import { parseVia } from '../../../sip/syntax/fields.js';
import { parseMessage, SipRequest } from '../../../sip/syntax/message.js';
import { type Address, hostPort } from '../../../util/network.js';
import type { Hop } from '../../sip-stack.js';
import { Passing, readMessages } from '../wire.js';
import type { Drachtio } from './drachtio.js';

const handshakeMs = 10_000;
const marker = ';ringdown-tunnel';

const withTransport = (transport: string) => (vias: string[]) =>
  vias.map((via, i) => (i === 0 ? via.replace(/^SIP\s*\/\s*2\.0\s*\/\s*\w+/i, `SIP/2.0/${transport}`) : via));
const withoutTunnel = (routes: string[]): string[] => routes.filter((route) => !route.includes(marker));

export class TlsTunnel {
  /** Where drachtio connects. */
  entrance?: Address;
  private readonly server = createServer((socket) => this.accept(socket));
  private readonly listening: Promise<unknown>;
  private inner: Socket[] = [];
  private outer?: { socket: TLSSocket; verified: Promise<TLSSocket> };

  constructor(
    readonly hop: Hop,
    private readonly trust: SecureContext,
    private readonly drachtio: Drachtio,
    private readonly announce: (own: Address) => Address,
  ) {
    this.listening = once(this.server.listen(0, drachtio.gatewayAddress), 'listening').then(() => {
      const { address, port } = this.server.address() as AddressInfo;
      this.entrance = { address, port };
    });
    drachtio.onEnd(() => {
      this.server.close();
      // After what drachtio has yet to pass on, such as a last REGISTER.
      for (const socket of [...this.inner, this.outer?.socket])
        socket?.unref().setTimeout(1000, () => socket.destroy());
    });
  }

  /** Gives our end of the TLS connection. Rejects with the cause if the PBX cannot be reached or trusted. */
  async open(): Promise<Address> {
    const [socket] = await Promise.all([this.connect(), this.listening]);
    return { address: socket.localAddress ?? '', port: socket.localPort ?? 0 };
  }

  private connect(): Promise<TLSSocket> {
    if (this.outer) return this.outer.verified;
    const { address, port, serverName } = this.hop;
    const socket = connect({
      host: address,
      port,
      secureContext: this.trust,
      // RFC 6066 §3 allows no address as the server's name.
      servername: isIP(serverName) ? undefined : serverName,
      checkServerIdentity: (_host, certificate) => checkServerIdentity(serverName, certificate),
    });
    socket
      .setNoDelay(true)
      .setTimeout(handshakeMs, () => socket.destroy(new Error('The TLS handshake timed out')));
    const verified = new Promise<TLSSocket>((resolve, reject) => {
      socket.on('secureConnect', () => resolve(socket.setTimeout(0).setKeepAlive(true, 30_000)));
      socket.on('error', reject).on('close', () => {
        reject(new Error('The connection was closed'));
        this.outer = undefined;
        // drachtio then fails what was waiting for an answer, as it would on a connection of its own.
        for (const inner of this.inner) inner.destroySoon();
      });
    });
    readMessages(socket, (data) => this.inward(data));
    this.outer = { socket, verified };
    return verified;
  }

  private accept(socket: Socket): void {
    socket.setNoDelay(true).on('error', () => socket.destroy());
    if (!this.drachtio.listeners.some(({ address }) => address === socket.remoteAddress)) {
      socket.destroy();
      return;
    }
    this.inner.push(socket);
    socket.on('close', () => (this.inner = this.inner.filter((other) => other !== socket)));
    readMessages(socket, (data) => {
      const message = parseMessage(data);
      if (!message) return;
      // A request with a second Via is a stranger's, which drachtio has relayed. A response without one
      // is a 100 Trying that was meant for us alone.
      const relayed = message.list('via').length > 1;
      if (relayed === message instanceof SipRequest) return;
      const passing = new Passing(data);
      passing.edit('Via', message instanceof SipRequest ? withTransport('TLS') : (vias) => vias.slice(1));
      passing.edit('Route', withoutTunnel).edit('Record-Route', withoutTunnel);
      this.connect().then(
        (outer) =>
          outer.write(passing.edit('Contact', (all) => all.map((one) => this.restore(one, outer))).bytes),
        () => socket.destroy(),
      );
    });
  }

  /** In a request, drachtio makes the Contact name its own TCP port, where the PBX would speak in the clear. */
  private restore(contact: string, outer: TLSSocket): string {
    if (!contact.includes('transport=tcp')) return contact;
    const own = this.announce({ address: outer.localAddress ?? '', port: outer.localPort ?? 0 });
    return contact
      .replace(/(sips?:(?:[^@>]*@)?)[^;>]+/, `$1${hostPort(own)}`)
      .replace('transport=tcp', 'transport=tls');
  }

  private inward(data: Buffer): void {
    const message = parseMessage(data);
    if (!message || !this.entrance) return;
    const entrance = hostPort(this.entrance);
    // RFC 3261 §16.11: the same branch for a request, its CANCEL and its retransmissions.
    const branch = createHash('sha256')
      .update(
        parseVia(message.list('via')[0] ?? '')?.params.get('branch') ?? message.callId + message.cseq.number,
      )
      .digest('hex')
      .slice(0, 24);
    const ownVia = (vias: string[]): string[] => [`SIP/2.0/TCP ${entrance};branch=z9hG4bK${branch}`, ...vias];
    const passing = new Passing(data).edit(
      'Via',
      message instanceof SipRequest ? ownVia : withTransport('TCP'),
    );
    if (message.cseq.method === 'INVITE') {
      const own = `<sip:${entrance};transport=tcp;lr${marker}>`;
      // RFC 3261 §12.1: the caller reads the list from its end.
      passing.edit('Record-Route', (all) => (message instanceof SipRequest ? [own, ...all] : [...all, own]));
    }
    this.inner[0]?.write(passing.bytes);
  }
}
