import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { codeOf } from '../../../util/errors.js';
import type { Address } from '../../../util/network.js';

/** One bound UDP port. Sending never fails: a packet that cannot leave is lost, as it might be further on. */
export interface Port {
  listen(handler: (data: Buffer, from: Address) => void): void;
  send(data: Buffer, to: Address): void;
}

export interface PortPair {
  /** RTP's port, which is even. RTCP has the next (RFC 3550 §11). */
  number: number;
  rtp: Port;
  rtcp: Port;
  close(): void;
}

/** Gives `undefined` if the port is taken. */
function bind(host: string, port: number): Promise<Socket | undefined> {
  const family = isIPv6(host) ? 6 : 4;
  // Addresses are always numeric here. Node's own look-up would put off each packet to a later tick.
  const socket = createSocket({ type: `udp${family}`, lookup: (ip, _, done) => done(null, ip, family) });
  return new Promise((resolve, reject) => {
    socket.once('error', (error) => {
      socket.close();
      if (codeOf(error) === 'EADDRINUSE') resolve(undefined);
      else reject(error);
    });
    socket.bind(port, host, () => resolve(socket.removeAllListeners('error').on('error', () => undefined)));
  });
}

function portOf(socket: Socket): Port {
  return {
    listen: (handler) => socket.on('message', handler),
    send(data, { address, port }) {
      // An SDP says "nowhere" with port 0 or an address of zeros, which the system would take for this machine.
      if (port > 0 && port <= 0xffff && address !== '0.0.0.0' && address !== '::')
        socket.send(data, port, address);
    },
  };
}

/** Deals out ports in turn, so that a call's late packets do not reach the next call. */
export class PortRange {
  private readonly first: number;
  private readonly pairs: number;
  private readonly used = new Set<number>();
  private cursor: number;

  constructor(private readonly range: { first: number; last: number }) {
    this.first = range.first + (range.first % 2);
    this.pairs = Math.floor((range.last - this.first + 1) / 2);
    // Media processes share the range, and seldom meet if they start apart.
    this.cursor = randomInt(Math.max(1, this.pairs));
  }

  async open(host: string): Promise<PortPair> {
    for (let tries = 0; tries < this.pairs; tries++) {
      const number = this.first + 2 * (this.cursor++ % this.pairs);
      const pair = this.used.has(number) ? undefined : await this.openPair(host, number);
      if (pair) return pair;
    }
    const { first, last } = this.range;
    throw new Error(
      `RINGDOWN_RTP_PORTS: no pair of ports from ${first} to ${last} is free. Widen the range.`,
    );
  }

  private async openPair(host: string, number: number): Promise<PortPair | undefined> {
    const rtp = await bind(host, number);
    if (!rtp) return undefined;
    let rtcp: Socket | undefined;
    try {
      rtcp = await bind(host, number + 1);
    } finally {
      if (!rtcp) rtp.close();
    }
    if (!rtcp) return undefined;
    this.used.add(number);
    const close = (): void => {
      this.used.delete(number);
      rtp.close();
      rtcp.close();
    };
    return { number, rtp: portOf(rtp), rtcp: portOf(rtcp), close };
  }
}
