/**
 * When one of our lines calls another through a proxy, the INVITE comes back with its Call-ID and From tag.
 * drachtio names a dialog by just those two, so it cannot be both ends. It is asked to proxy such an INVITE
 * to this mirror, which sends every message back to it under the call's other Call-ID.
 */
import type { Socket } from 'node:dgram';
import { parseMessage, SipRequest } from '../../../sip/syntax/message.js';
import { type Address, bindUdp, hostPort } from '../../../util/network.js';
import type { IncomingRequest } from '../../sip-stack.js';
import { Passing } from '../wire.js';
import { type Drachtio, transactionMs } from './drachtio.js';

const suffix = '.mirrored';
const marker = ';ringdown-mirror';

interface Reflected {
  uri: string;
  source: IncomingRequest['source'];
}

export class Mirror {
  /** By the Call-ID that the PBX knows. */
  private readonly calls = new Map<string, Map<string, Reflected>>();
  private socket?: Promise<Socket>;

  constructor(private readonly drachtio: Drachtio) {}

  /** Gives the URI to which drachtio must proxy the INVITE. */
  async expect({ message, source }: IncomingRequest): Promise<string> {
    const forks = this.calls.get(message.callId) ?? new Map<string, Reflected>();
    const user = `fork${forks.size}`;
    this.calls.set(message.callId, forks.set(user, { uri: message.uri, source }));
    const socket = await (this.socket ??= this.bind());
    return `sip:${user}@${hostPort(socket.address())};transport=udp`;
  }

  /** Where a reflected request really came from. */
  sourceOf(message: SipRequest): IncomingRequest['source'] | undefined {
    const { callId } = message;
    if (!callId.endsWith(suffix)) return undefined;
    const forks = [...(this.calls.get(callId.slice(0, -suffix.length))?.values() ?? [])];
    return (forks.find(({ uri }) => uri === message.uri) ?? forks[0])?.source;
  }

  /** The caller's end is over. The last responses may still be under way. */
  release(callId: string): void {
    if (!this.calls.has(callId)) return;
    const cancel = this.drachtio.clock.after(transactionMs, () => {
      unwatch();
      this.calls.delete(callId);
    });
    const unwatch = this.drachtio.onEnd(cancel);
  }

  private async bind(): Promise<Socket> {
    const socket = await bindUdp(this.drachtio.gatewayAddress, 0);
    socket.on('error', (error) => this.drachtio.end(error));
    socket.on('message', (data, from) => this.reflect(socket, data, from));
    this.drachtio.onEnd(() => socket.close());
    return socket;
  }

  private reflect(socket: Socket, data: Buffer, from: Address): void {
    const message = parseMessage(data);
    const known = this.drachtio.listeners.some(
      ({ address, port }) => address === from.address && port === from.port,
    );
    if (!message || !known) return;
    const outward = message.callId.endsWith(suffix);
    const callId = outward ? message.callId.slice(0, -suffix.length) : message.callId;
    const forks = this.calls.get(callId);
    if (!forks) return;

    const passing = new Passing(data).edit('Call-ID', () => [outward ? callId : callId + suffix]);
    if (message instanceof SipRequest) {
      passing.edit('Route', (routes) => routes.filter((route) => !route.includes(marker)));
      // drachtio puts the mirror's URI in the place of one that names drachtio itself.
      const fork = forks.get(/^sip:(\w+)@/.exec(message.uri)?.[1] ?? '');
      if (fork) passing.firstLine = `${message.method} ${fork.uri} SIP/2.0`;
      if (message.method === 'INVITE' && !message.tag('to')) {
        passing.edit('Record-Route', (all) => [
          `<sip:${hostPort(socket.address())};transport=udp;lr${marker}>`,
          ...all,
        ]);
      }
    }
    socket.send(passing.bytes, from.port, from.address);
  }
}
