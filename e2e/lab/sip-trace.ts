import { until } from './wait.js';

const longNames = { v: 'via', f: 'from', t: 'to', i: 'call-id', m: 'contact', c: 'content-type' };

export interface Passage {
  /** As seen by the program that keeps the trace. */
  direction: 'received' | 'sent';
  transport: string;
  /** The other end. */
  address: string;
  port: number;
  /** `gateway` for any other end that is none of the lab's own phones. */
  party: string;
}

/** Read without the product's parser, so that the two cannot share a mistake. */
export class SipMessage {
  readonly at = Date.now();
  readonly firstLine: string;
  readonly body: string;
  private readonly fields: string[][];

  constructor(
    readonly text: string,
    readonly passage: Passage,
  ) {
    const [head, ...rest] = text.split('\r\n\r\n');
    const [firstLine, ...lines] = head.replace(/\r\n[ \t]+/g, ' ').split('\r\n');
    this.firstLine = firstLine;
    this.body = rest.join('\r\n\r\n');
    this.fields = lines.map((line) => {
      const name = line.split(':', 1)[0].trim().toLowerCase();
      return [longNames[name] ?? name, line.slice(line.indexOf(':') + 1).trim()];
    });
  }

  headers(name: string) {
    return this.fields.filter(([field]) => field === name.toLowerCase()).map(([, value]) => value);
  }

  /** Empty when absent. */
  header(name: string) {
    return this.headers(name).join(', ');
  }

  get status() {
    return this.firstLine.startsWith('SIP/') ? Number(this.firstLine.split(' ')[1]) : undefined;
  }

  get method() {
    return this.header('CSeq').split(/\s+/)[1];
  }

  get cseq() {
    return parseInt(this.header('CSeq'));
  }

  get callId() {
    return this.header('Call-ID');
  }

  get uri() {
    return this.firstLine.split(' ')[1];
  }

  tag(header: 'From' | 'To') {
    return /;\s*tag=([^;\s]+)/.exec(this.header(header))?.[1];
  }

  /** `INVITE` for a request, `200 INVITE` for a response. */
  get label() {
    return this.status ? `${this.status} ${this.method}` : this.method;
  }
}

type Filter = (message: SipMessage) => unknown;

export const offering = (direction: string) => (message: SipMessage) =>
  message.body.includes(`a=${direction}`);

/** A live view of the SIP that has passed one program. Retransmissions count once, except in `all`. */
export class SipTrace {
  constructor(private readonly read: () => SipMessage[]) {}

  get all() {
    return this.read();
  }

  where(filter: Filter) {
    return new SipTrace(() => this.read().filter(filter));
  }

  /** Only what passes from now on. */
  fromNow() {
    const earlier = new Set(this.read());
    return this.where((message) => !earlier.has(message));
  }

  list(label?: string, filter: Filter = () => true) {
    const seen = new Set();
    return this.read().filter((message) => {
      const key = message.passage.direction + message.passage.port + message.text;
      return (!label || message.label === label) && filter(message) && !seen.has(key) && seen.add(key);
    });
  }

  /** The labels in order, without 100 Trying and what keeps a line alive. */
  flow() {
    const ofCall = ({ status, method }) => status !== 100 && !['REGISTER', 'OPTIONS'].includes(method);
    return this.list(undefined, ofCall).map(({ label }) => label);
  }

  /** Waits for the first such message, which may have passed already. */
  find(label: string, filter?: Filter, timeoutMs?: number) {
    const what = () => `a ${label}${filter ? ` with ${filter}` : ''} among: ${this.flow().join(', ')}`;
    return until(what, () => this.list(label, filter)[0], timeoutMs);
  }

  /** Waits until there are at least `count`. */
  async findMany(count: number, label: string, filter?: Filter, timeoutMs?: number) {
    const what = () => `${count} × ${label} among: ${this.flow().join(', ')}`;
    await until(what, () => this.list(label, filter).length >= count, timeoutMs);
    return this.list(label, filter);
  }

  toString() {
    const entry = ({ at, text, passage: { direction, party, transport, address, port } }: SipMessage) =>
      `── ${new Date(at).toISOString()} ${direction === 'sent' ? 'to' : 'from'} ${party} ` +
      `(${transport} ${address}:${port})\n${text}`;
    return this.read().map(entry).join('\n');
  }
}
