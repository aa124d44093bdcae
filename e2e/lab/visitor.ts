import { once } from 'node:events';
import { WebSocket } from 'ws';
import { until } from './wait.js';

export interface VisitorOptions {
  site?: string;
  /** The gateway's own unless given. */
  origin?: string;
  /** Further fields of the `hello`. */
  hello?: object;
}

/** A well-formed offer from a browser that then never sends an ICE check. */
export const deadOffer = {
  id: 1,
  sdp: [
    'v=0',
    'o=- 1 1 IN IP4 127.0.0.1',
    's=-',
    't=0 0',
    'a=group:BUNDLE 0',
    'm=audio 9 UDP/TLS/RTP/SAVPF 0 8',
    'c=IN IP4 0.0.0.0',
    'a=ice-ufrag:dead',
    'a=ice-pwd:nobodyeversendsacheck123',
    `a=fingerprint:sha-256 ${Array(32).fill('AB').join(':')}`,
    'a=setup:actpass',
    'a=mid:0',
    'a=sendrecv',
    'a=rtcp-mux',
    'a=rtpmap:0 PCMU/8000',
    'a=rtpmap:8 PCMA/8000',
    '',
  ].join('\r\n'),
};

/** Speaks the phone's protocol without a browser. */
export class Visitor {
  readonly socket: WebSocket;
  readonly received: string[] = [];
  /** The close code. */
  readonly closed: Promise<number>;
  private read = 0;

  constructor(gatewayUrl: string, { site = 'default', origin = gatewayUrl }: VisitorOptions) {
    this.socket = new WebSocket(`${gatewayUrl.replace('http', 'ws')}/ws?site=${site}`, { origin });
    this.socket.on('message', (data) => this.received.push(String(data)));
    this.closed = new Promise((resolve) => this.socket.on('close', resolve));
  }

  async open(hello?: object) {
    await once(this.socket, 'open');
    this.socket.on('error', (error) => this.received.push(JSON.stringify({ socketError: error.message })));
    this.send({ type: 'hello', ...hello });
    return this;
  }

  send(message: object) {
    this.socket.send(JSON.stringify(message));
  }

  /** The next message of this type, passing over those before it. */
  next(type: string, fits: (message: any) => unknown = () => true, timeoutMs?: number) {
    const probe = () => {
      while (this.read < this.received.length) {
        const message = JSON.parse(this.received[this.read++]);
        if (message.type === type && fits(message)) return message;
      }
    };
    return until(() => `"${type}" with ${fits}, after ${this.received.at(-1)}`, probe, timeoutMs);
  }

  /** Waits for a line, and gives its number. */
  async leased(): Promise<string> {
    return (await this.next('line', ({ line }) => line.state === 'ready')).line.line.number;
  }

  /** Waits for a call to be over, and gives its last view. */
  async outcome(timeoutMs?: number) {
    return (await this.next('call', ({ call }) => call.cause, timeoutMs)).call;
  }

  async leave() {
    if (this.socket.readyState !== WebSocket.OPEN) return;
    this.send({ type: 'hang-up' });
    this.socket.resume();
    this.socket.close();
    await this.closed;
  }
}
