import { randomInt } from 'node:crypto';
import type { RemoteInfo, Socket } from 'node:dgram';
import { SipMessage } from '../../../e2e/lab/sip-trace.js';
import { PortRange, type PortPair } from '../../../server/engine/embedded/media/ports.js';
import { bindUdp } from '../../../server/util/network.js';
import { numbers } from '../subjects/subject.js';
import type { Traffic } from './traffic.js';

const host = '127.0.0.1';

/** The party behind the PBX. It answers at once, with PCMU, and echoes or talks according to the number. */
export class FarEnd {
  private readonly ports = new PortRange({ first: 16_000, last: 19_999 });
  /** By Call-ID. */
  private readonly calls = new Map<string, Promise<{ port: number; close(): void }>>();

  private constructor(
    private readonly socket: Socket,
    private readonly traffic: Traffic,
  ) {
    socket.on('message', (data, from) => void this.receive(data, from));
  }

  static async open(traffic: Traffic): Promise<FarEnd> {
    return new FarEnd(await bindUdp(host, 0), traffic);
  }

  get port(): number {
    return this.socket.address().port;
  }

  /** For calls whose gateway was stopped before its BYE. */
  async dropAll(): Promise<void> {
    for (const id of [...this.calls.keys()]) await this.drop(id);
  }

  private async receive(data: Buffer, from: RemoteInfo): Promise<void> {
    const passage = { direction: 'received', transport: 'udp', party: 'pbx', ...from } as const;
    const request = new SipMessage(data.toString(), passage);
    const { method, callId } = request;
    if (method === 'ACK') return;
    if (method === 'BYE') await this.drop(callId);
    if (method === 'INVITE' && !this.calls.has(callId)) this.calls.set(callId, this.answer(request));
    const call = method === 'INVITE' ? await this.calls.get(callId) : undefined;
    this.socket.send(this.ok(request, call ? sdp(call.port) : ''), from.port, from.address);
  }

  private async drop(callId: string): Promise<void> {
    const call = this.calls.get(callId);
    this.calls.delete(callId);
    (await call)?.close();
  }

  private async answer({ uri, body }: SipMessage): Promise<{ port: number; close(): void }> {
    const address = /^c=IN IP4 (\S+)/m.exec(body)![1]!;
    const port = Number(/^m=audio (\d+)/m.exec(body)![1]);
    const pair = await this.ports.open(host);
    const rtp = (data: Buffer): void => pair.rtp.send(data, { address, port });
    const rtcp = (data: Buffer): void => pair.rtcp.send(data, { address, port: port + 1 });
    const isEcho = uri.startsWith(`sip:${numbers.echo}@`);
    const stop = isEcho ? echo(pair, rtp) : this.traffic.add({ rtp, rtcp }, randomInt(1, 2 ** 32));
    if (!isEcho) pair.rtp.listen((data) => this.traffic.hear(data));
    return { port: pair.number, close: () => (stop?.(), pair.close()) };
  }

  private ok(request: SipMessage, body: string): string {
    const copied = ['Via', 'Record-Route', 'From', 'Call-ID', 'CSeq'].flatMap((name) =>
      request.headers(name).map((value) => `${name}: ${value}`),
    );
    return [
      'SIP/2.0 200 OK',
      ...copied,
      `To: ${request.header('To')}${request.tag('To') ? '' : ';tag=far-end'}`,
      `Contact: <sip:far-end@${host}:${this.port}>`,
      ...(body ? ['Content-Type: application/sdp'] : []),
      `Content-Length: ${body.length}`,
      '',
      body,
    ].join('\r\n');
  }
}

function echo(pair: PortPair, send: (data: Buffer) => void): undefined {
  const ssrc = randomInt(1, 2 ** 32);
  pair.rtp.listen((data) => {
    data.writeUInt32BE(ssrc, 8);
    send(data);
  });
}

function sdp(port: number): string {
  const session = ['v=0', `o=- 1 1 IN IP4 ${host}`, 's=-', `c=IN IP4 ${host}`, 't=0 0'];
  return [...session, `m=audio ${port} RTP/AVP 0`, 'a=rtpmap:0 PCMU/8000', 'a=sendrecv', ''].join('\r\n');
}
