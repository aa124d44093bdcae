import { createSocket, type Socket } from 'node:dgram';
import { type Address, hostPort } from '../../../util/network.js';
import { mendCheck } from './ice-check.js';
import type { PortPair } from './ports.js';

const LOOPBACK = '127.0.0.1';
const MAX_PATHS_EACH = 8;

/**
 * A second way to the WebRTC port, for visitors whose UDP is blocked. Through TURN over TCP or TLS, Chromium
 * sends ICE checks with a tie-breaker of 0. That is legal, but libjuice, inside node-datachannel, takes it for
 * a missing attribute and answers 400. Here such checks are mended, and their sender's traffic is carried
 * to the library and back. Nobody else is answered, so every other browser keeps the direct path.
 */
export class Detour {
  /** By our ICE user name. */
  private readonly passwords = new Map<string, string>();
  /** By the sender's address. Each has a socket of its own, by which the library tells them apart. */
  private readonly paths = new Map<string, { ufrag: string; socket: Socket }>();

  constructor(
    private readonly ports: PortPair,
    private readonly mediaPort: number,
  ) {
    ports.rtp.listen((data, from) => this.receive(data, from));
  }

  get port(): number {
    return this.ports.number;
  }

  admit(ufrag: string, password: string): void {
    this.passwords.set(ufrag, password);
  }

  forget(ufrag: string): void {
    this.passwords.delete(ufrag);
    for (const key of this.pathsOf(ufrag)) this.closePath(key);
  }

  private receive(data: Buffer, from: Address): void {
    const key = hostPort(from);
    const check = mendCheck(data, (ufrag) => this.passwords.get(ufrag));
    if (check && this.paths.get(key)?.ufrag !== check.ufrag) this.openPath(check.ufrag, from);
    this.paths.get(key)?.socket.send(check?.data ?? data, this.mediaPort, LOOPBACK);
  }

  private openPath(ufrag: string, from: Address): void {
    if (this.pathsOf(ufrag).length >= MAX_PATHS_EACH) return;
    const key = hostPort(from);
    this.closePath(key);
    const socket = createSocket(
      'udp4',
      (data, { port }) => port === this.mediaPort && this.ports.rtp.send(data, from),
    );
    socket.on('error', () => undefined).bind(0, LOOPBACK);
    this.paths.set(key, { ufrag, socket });
  }

  private closePath(key: string): void {
    this.paths.get(key)?.socket.close();
    this.paths.delete(key);
  }

  private pathsOf(ufrag: string): string[] {
    return [...this.paths].filter(([, path]) => path.ufrag === ufrag).map(([key]) => key);
  }
}
