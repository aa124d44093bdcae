import type { Socket as UdpSocket } from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { StreamFramer } from '../../../sip/syntax/framing.js';
import { parseMessage, type SipRequest, type SipResponse } from '../../../sip/syntax/message.js';
import { listenError, messageOf } from '../../../util/errors.js';
import type { Log } from '../../../util/log.js';
import { bindUdp, hostPort } from '../../../util/network.js';
import type { WireTap } from '../../engine.js';
import type { Hop, Transport } from '../../sip-stack.js';

const connectTimeoutMs = 10_000;
/** Longer than the 25 s between keep-alives and the 32 s of a transaction. */
const idleTimeoutMs = 300_000;
const maxInboundConnections = 1000;

export interface TransportOptions {
  sipHost: string;
  sipPort: number;
  sipCa?: string;
  log: Log;
  tap?: WireTap;
}

/** UDP, TCP and TLS. A connection is opened when first needed and then used both ways. */
export class Transports {
  onMessage?: (message: SipRequest | SipResponse, source: Hop) => void;
  private readonly connections = new Map<string, Promise<net.Socket>>();
  private readonly sockets = new Set<net.Socket>();
  private closed = false;

  private constructor(
    private readonly udp: UdpSocket,
    private readonly tcp: net.Server,
    private readonly options: TransportOptions,
  ) {
    udp.on('error', (error) => options.log.warn(`SIP over UDP: ${error.message}`));
    udp.on('message', (data, { address, port }) =>
      this.receive(data, { transport: 'udp', address, port, serverName: address }),
    );
    tcp.maxConnections = maxInboundConnections;
    tcp.on('error', (error) => options.log.warn(`SIP over TCP: ${error.message}`));
    tcp.on('connection', (socket) => {
      const { remoteAddress: address = '', remotePort: port = 0 } = socket;
      this.adopt(socket, { transport: 'tcp', address, port, serverName: address }, Promise.resolve(socket));
    });
  }

  static async open(options: TransportOptions): Promise<Transports> {
    const { sipHost: host, sipPort: port } = options;
    const settings = { host: 'RINGDOWN_SIP_HOST', port: 'RINGDOWN_SIP_PORT' };
    const udp = await bindUdp(host, port).catch((error: unknown) => {
      throw listenError(error, { protocol: 'UDP', host, port }, settings);
    });
    const tcp = net.createServer().listen(udp.address().port, host);
    await once(tcp, 'listening').catch((error: unknown) => {
      udp.close();
      throw listenError(error, { protocol: 'TCP', host, port }, settings);
    });
    return new Transports(udp, tcp, options);
  }

  get port(): number {
    return this.udp.address().port;
  }

  /** Rejects with the cause if the message cannot be handed to the network. */
  async send(hop: Hop, text: string): Promise<void> {
    if (this.closed) throw new Error('the SIP stack has stopped');
    this.options.tap?.('sent', hostPort(hop), text);
    const stream = hop.transport === 'udp' ? undefined : await this.connection(hop);
    await new Promise<void>((resolve, reject) => {
      const done = (error?: Error | null): void => (error ? reject(error) : resolve());
      if (stream) stream.write(text, done);
      else this.udp.send(text, hop.port, hop.address, done);
    });
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.udp.close();
    this.tcp.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private connection(hop: Hop): Promise<net.Socket> {
    const existing = this.connections.get(keyOf(hop));
    if (existing) return existing;
    const socket = this.connect(hop);
    const ready = new Promise<net.Socket>((resolve, reject) => {
      socket.once('error', reject).once('close', () => reject(new Error('the connection timed out')));
      socket.once(connectedEvent[hop.transport], () => resolve(socket.setTimeout(idleTimeoutMs)));
    });
    this.adopt(socket, hop, ready);
    socket.setTimeout(connectTimeoutMs);
    return ready;
  }

  private connect({ transport, address, port, serverName }: Hop): net.Socket {
    const { sipHost, sipCa } = this.options;
    const target = { host: address, port, localAddress: sipHost === '0.0.0.0' ? undefined : sipHost };
    if (transport === 'tcp') return net.connect(target);
    return tls.connect({
      ...target,
      servername: net.isIP(serverName) ? undefined : serverName,
      ca: sipCa ? [...tls.rootCertificates, sipCa] : undefined,
    });
  }

  private adopt(socket: net.Socket, hop: Hop, ready: Promise<net.Socket>): void {
    const key = keyOf(hop);
    const framer = new StreamFramer();
    this.connections.set(key, ready);
    this.sockets.add(socket);
    socket.setNoDelay().setTimeout(idleTimeoutMs);
    socket.on('timeout', () => socket.destroy());
    socket.on('error', (error) => this.options.log.debug(`SIP connection ${key}: ${error.message}`));
    socket.on('close', () => {
      this.sockets.delete(socket);
      if (this.connections.get(key) === ready) this.connections.delete(key);
    });
    socket.on('data', (chunk: Buffer) => {
      const messages = framer.push(chunk);
      if (!messages) socket.destroy();
      for (const data of messages ?? []) this.receive(data, hop);
    });
  }

  private receive(data: Buffer, source: Hop): void {
    const message = parseMessage(data);
    try {
      if (message) this.options.tap?.('received', hostPort(source), data.toString());
      if (message) this.onMessage?.(message, source);
    } catch (error) {
      this.options.log.error(`A SIP message from ${hostPort(source)} was dropped: ${messageOf(error)}`);
    }
  }
}

const connectedEvent: Record<Transport, string> = { udp: '', tcp: 'connect', tls: 'secureConnect' };

function keyOf(hop: Hop): string {
  // A certificate that was checked for one name says nothing about another.
  return `${hop.transport} ${hostPort(hop)} ${hop.transport === 'tls' ? hop.serverName : ''}`;
}
