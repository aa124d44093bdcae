/**
 * drachtio deals requests round among its clients. One may be another gateway, or a connection that was reset with
 * replies still to write, which drachtio keeps for ever. Only a request that fails to arrive shows either.
 */
import { randomUUID } from 'node:crypto';
import { formatMessage, type SipRequest } from '../../../sip/syntax/message.js';
import { Timer } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import { bindUdp, hostPort } from '../../../util/network.js';
import type { Drachtio } from './drachtio.js';

const prefix = 'ringdown-roll-call-';
const probeCount = 8;
const waitMs = 2000;

export class RollCall {
  private readonly absent = new Set<string>();

  constructor(private readonly drachtio: Drachtio) {}

  /** Whether this is a probe, ours or another gateway's. */
  takes({ method, callId }: SipRequest): boolean {
    this.absent.delete(callId);
    return method === 'OPTIONS' && callId.startsWith(prefix);
  }

  /** Asks twice, so that a lost packet is not blamed on drachtio. */
  async findsAnotherClient(): Promise<boolean> {
    return (await this.missesSome()) && this.missesSome();
  }

  private async missesSome(): Promise<boolean> {
    const { drachtio, absent } = this;
    const listeners = drachtio.listeners.filter(({ transport }) => transport === 'udp');
    const target = listeners.find(({ address }) => address === drachtio.serverAddress) ?? listeners[0];
    const socket = await bindUdp(drachtio.gatewayAddress, 0).catch(() => undefined);
    socket?.on('error', () => undefined);
    absent.clear();
    for (let count = 0; socket && target && count < probeCount; count++) {
      const [id, own, uri] = [randomUUID(), hostPort(socket.address()), `sip:${hostPort(target)}`];
      const fields = {
        Via: `SIP/2.0/UDP ${own};branch=z9hG4bK${id};rport`,
        'Max-Forwards': '1',
        From: `<sip:ringdown@${own}>;tag=1`,
        To: `<${uri}>`,
        'Call-ID': prefix + id,
        CSeq: '1 OPTIONS',
      };
      absent.add(prefix + id);
      socket.send(formatMessage(`OPTIONS ${uri} SIP/2.0`, fields), target.port, target.address);
    }

    const [over, timer] = [deferred(), new Timer(drachtio.clock)];
    timer.set(waitMs, over.resolve);
    const unwatch = drachtio.onEnd(over.resolve);
    await over.promise;
    timer.clear();
    unwatch();
    socket?.close();
    // If none has come, a firewall is in the way.
    return !drachtio.fault && absent.size > 0 && absent.size < probeCount;
  }
}
