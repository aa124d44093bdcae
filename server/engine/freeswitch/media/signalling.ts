/**
 * The offers and answers that make and change FreeSWITCH's channels, on one TLS connection. They do not
 * go through drachtio, which relays strangers' requests to whatever it can reach.
 */
import { randomUUID } from 'node:crypto';
import { connect, type TLSSocket } from 'node:tls';
import {
  type Fields,
  formatMessage,
  parseMessage,
  type SipRequest,
  SipResponse,
} from '../../../sip/syntax/message.js';
import { type Address, hostPort } from '../../../util/network.js';
import { readMessages } from '../wire.js';

export class Signalling {
  private readonly socket: TLSSocket;
  private readonly waiting = new Map<string, (response: SipResponse) => void>();

  constructor(
    readonly server: Address,
    events: { opened(): void; failed(cause: unknown): void },
  ) {
    // FreeSWITCH signs its own certificate. This link is trusted as far as the event socket beside it.
    this.socket = connect({ host: server.address, port: server.port, rejectUnauthorized: false });
    this.socket.setNoDelay(true);
    this.socket.on('secureConnect', () => events.opened());
    this.socket.on('error', (error) => events.failed(error));
    this.socket.on('close', () => {
      events.failed('it closed the SIP connection');
      for (const settle of this.waiting.values()) settle(new SipResponse(503, 'Connection closed'));
      this.waiting.clear();
    });
    readMessages(this.socket, (data) => {
      const message = parseMessage(data);
      if (message instanceof SipResponse) this.settle(message);
      else if (message) this.answer(message);
    });
  }

  get local(): string {
    return hostPort({ address: this.socket.localAddress ?? '', port: this.socket.localPort ?? 0 });
  }

  send(method: string, fields: Fields, body?: string, branch: string = randomUUID()): void {
    const uri = `sip:ringdown@${hostPort(this.server)};transport=tls`;
    const via = `SIP/2.0/TLS ${this.local};rport;branch=z9hG4bK${branch}`;
    const all = { Via: via, 'Max-Forwards': '1', 'Content-Type': body && 'application/sdp', ...fields };
    this.socket.write(formatMessage(`${method} ${uri} SIP/2.0`, all, body));
  }

  /** Resolves to the final response. */
  request(method: string, fields: Fields, body: string | undefined, branch: string): Promise<SipResponse> {
    if (this.socket.destroyed) return Promise.resolve(new SipResponse(503, 'Connection closed'));
    this.send(method, fields, body, branch);
    return new Promise((resolve) => this.waiting.set(branch, resolve));
  }

  close(): void {
    this.socket.destroy();
  }

  private settle(response: SipResponse): void {
    const branch = /branch=z9hG4bK([\w-]+)/.exec(response.get('via') ?? '')?.[1] ?? '';
    if (response.status < 200) return;
    this.waiting.get(branch)?.(response);
    this.waiting.delete(branch);
  }

  /** FreeSWITCH sends only BYE, and the event socket has already told of that. */
  private answer(request: SipRequest): void {
    if (request.method === 'ACK') return;
    const copied = ['via', 'from', 'to', 'call-id', 'cseq'].map(
      (name) => [name, request.lines(name)] as const,
    );
    const status = request.method === 'BYE' ? '200 OK' : '501 Not Implemented';
    this.socket.write(formatMessage(`SIP/2.0 ${status}`, Object.fromEntries(copied)));
  }
}

/** The SIP dialog of one channel. */
export class ChannelDialog {
  readonly id = randomUUID();
  private to: string;
  private cseq = 0;

  constructor(private readonly signalling: Signalling) {
    this.to = `<sip:ringdown@${hostPort(signalling.server)}>`;
  }

  /** Gives FreeSWITCH's answer. An `amendment` goes in the ACK, where FreeSWITCH reads it as an answer. */
  async offer(sdp: string, parts: { headers?: Fields; amendment?: string }): Promise<string> {
    const { local } = this.signalling;
    const [branch, cseq] = [randomUUID(), ++this.cseq];
    const fields = (method: string): Fields => ({
      From: `<sip:gateway@${local}>;tag=${this.id}`,
      To: this.to,
      'Call-ID': this.id,
      CSeq: `${cseq} ${method}`,
      Contact: `<sip:gateway@${local};transport=tls>`,
    });
    const all = { ...fields('INVITE'), ...parts.headers };
    const response = await this.signalling.request('INVITE', all, sdp, branch);
    this.to = response.get('to') ?? this.to;
    // RFC 3261 §17.1.1.3: the ACK for a refusal is part of the INVITE's transaction.
    if (response.ok) this.signalling.send('ACK', fields('ACK'), parts.amendment);
    else if (!response.local) this.signalling.send('ACK', fields('ACK'), undefined, branch);
    if (!response.ok) throw new Error(`FreeSWITCH refused the media (${response.status} ${response.reason})`);
    return response.body;
  }
}
