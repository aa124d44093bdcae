import { parseNameAddress, splitOutside } from './fields.js';

/** Header fields to send. A list becomes one line for each item; `undefined` is left out. */
export type Fields = Record<string, string | readonly string[] | undefined>;

// RFC 3261 §7.3.3, with those of RFC 3515, 3892, 4028 and 6665.
const compactNames = new Map(
  Object.entries({
    b: 'referred-by',
    c: 'content-type',
    e: 'content-encoding',
    f: 'from',
    i: 'call-id',
    k: 'supported',
    l: 'content-length',
    m: 'contact',
    o: 'event',
    r: 'refer-to',
    s: 'subject',
    t: 'to',
    u: 'allow-events',
    v: 'via',
    x: 'session-expires',
  }),
);

/** A received message. Header names are looked up in lower case, in their long form. */
export abstract class SipMessage {
  constructor(
    private readonly fields: ReadonlyMap<string, readonly string[]>,
    readonly body: string,
  ) {}

  get(name: string): string | undefined {
    return this.fields.get(name)?.[0];
  }

  /** Each line of this header, whole. */
  lines(name: string): readonly string[] {
    return this.fields.get(name) ?? [];
  }

  /** Each item of a comma-separated header, over all its lines. */
  list(name: string): string[] {
    return this.lines(name).flatMap((line) => splitOutside(line, ',').filter(Boolean));
  }

  /** Whether a header such as Supported, Require or Allow lists the token. */
  lists(name: string, token: string): boolean {
    return this.list(name).some((item) => item.toLowerCase() === token.toLowerCase());
  }

  /** All headers, for sending them on. */
  copyFields(): Record<string, readonly string[]> {
    return Object.fromEntries(this.fields);
  }

  tag(name: 'from' | 'to'): string | undefined {
    return parseNameAddress(this.get(name) ?? '').params.get('tag');
  }

  get callId(): string {
    return this.get('call-id') ?? '';
  }

  get cseq(): { number: number; method: string } {
    const [number, method = ''] = (this.get('cseq') ?? '').split(/\s+/);
    return { number: Number(number), method };
  }
}

export class SipRequest extends SipMessage {
  constructor(
    readonly method: string,
    readonly uri: string,
    fields: ReadonlyMap<string, readonly string[]>,
    body: string,
  ) {
    super(fields, body);
  }
}

export class SipResponse extends SipMessage {
  constructor(
    readonly status: number,
    readonly reason: string,
    fields: ReadonlyMap<string, readonly string[]> = new Map(),
    body = '',
  ) {
    super(fields, body);
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** Made up by the stack, for a time-out (408) or a transport failure (503): RFC 3261 §8.1.3.1. */
  get local(): boolean {
    return this.get('via') === undefined;
  }
}

export const maxMessageBytes = 64 * 1024;
const required = ['via', 'from', 'to', 'call-id', 'cseq'];

/** The header lines of a message, after its first line. */
export function parseFields(lines: string): Map<string, string[]> {
  const fields = new Map<string, string[]>();
  for (const line of lines.replace(/\r?\n[ \t]+/g, ' ').split(/\r?\n/)) {
    const colon = line.indexOf(':');
    if (colon < 1) continue;
    const written = line.slice(0, colon).trim().toLowerCase();
    const name = compactNames.get(written) ?? written;
    const values = fields.get(name) ?? [];
    // A control character must not travel on into a message that copies this value.
    values.push(
      line
        .slice(colon + 1)
        .replace(/\p{Cc}/gu, ' ')
        .trim(),
    );
    fields.set(name, values);
  }
  return fields;
}

/** Gives `undefined` for anything that is not a whole SIP message. Never throws. */
export function parseMessage(data: Buffer): SipRequest | SipResponse | undefined {
  const headEnd = data.indexOf('\r\n\r\n');
  if (headEnd < 0 || data.length > maxMessageBytes) return undefined;
  const head = data.toString('utf8', 0, headEnd).trimStart();
  const firstEnd = head.indexOf('\r\n');
  const first = head.slice(0, firstEnd);
  const fields = parseFields(head.slice(firstEnd + 2));
  if (!required.every((name) => fields.get(name)?.[0])) return undefined;
  if (!/^\d{1,10}\s+\S+$/.test(fields.get('cseq')?.[0] ?? '')) return undefined;

  const rest = data.subarray(headEnd + 4);
  const length = Number(fields.get('content-length')?.[0] ?? rest.length);
  if (!Number.isInteger(length) || length < 0 || length > rest.length) return undefined;
  const body = rest.toString('utf8', 0, length);

  const status = /^SIP\/2\.0 ([1-6]\d\d)(?: (.*))?$/i.exec(first);
  if (status) return new SipResponse(Number(status[1]), status[2] ?? '', fields, body);
  const [, method, uri] = /^([\w.!%*+`'~-]+) (\S+) SIP\/2\.0$/i.exec(first) ?? [];
  return method && uri ? new SipRequest(method, uri, fields, body) : undefined;
}

/** The fields as name and value pairs. A line break in a value, which would start a header, becomes a space. */
export function fieldLines(fields: Fields): [string, string][] {
  return Object.entries(fields).flatMap(([name, values]) =>
    [values ?? []].flat().map((value): [string, string] => [name, value.replace(/[\r\n\0]/g, ' ')]),
  );
}

export function formatMessage(firstLine: string, fields: Fields, body = ''): string {
  const lines = fieldLines(fields)
    .filter(([name]) => name.toLowerCase() !== 'content-length')
    .map(([name, value]) => `${name}: ${value}`);
  return [firstLine, ...lines, `Content-Length: ${Buffer.byteLength(body)}`, '', body].join('\r\n');
}
