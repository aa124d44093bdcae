import type { Socket } from 'node:dgram';
import { type Address, bindUdp } from '../../../util/network.js';

/**
 * FreeSWITCH sends a channel's RTCP to the address that the channel starts with, whatever it is told later,
 * and a channel starts before the peer is known. So it is given this socket, which passes the reports on.
 */
export class RtcpRelay {
  /** Nothing is passed on until the channel's own RTCP port, and the peer's address, are known. */
  route?: { fromPort: number; to: Address };

  private constructor(
    private readonly socket: Socket,
    isServer: (address: string) => boolean,
  ) {
    socket.on('error', () => undefined);
    socket.on('message', (data, { address, port }) => {
      const { route } = this;
      if (route?.fromPort === port && isServer(address)) socket.send(data, route.to.port, route.to.address);
    });
  }

  /** On every address, since the peer is seldom reached from the one that FreeSWITCH sends to. */
  static async open(isServer: (address: string) => boolean): Promise<RtcpRelay> {
    return new RtcpRelay(await bindUdp('0.0.0.0', 0), isServer);
  }

  get port(): number {
    return this.socket.address().port;
  }

  close(): void {
    this.socket.close();
  }
}
