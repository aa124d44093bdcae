/** SIP messages as bytes, for the parts of this engine that carry them themselves. */
import type { Socket } from 'node:net';
import { splitOutside } from '../../sip/syntax/fields.js';
import { StreamFramer } from '../../sip/syntax/framing.js';

/** Calls `received` with each whole message on a stream (RFC 3261 §18.3), and ends one that is not SIP. */
export function readMessages(socket: Socket, received: (message: Buffer) => void): void {
  const framer = new StreamFramer();
  socket.on('data', (data: Buffer) => {
    const messages = framer.push(data);
    if (!messages) socket.destroy(new Error('what it sends is not SIP'));
    for (const message of messages ?? []) received(message);
  });
}

const names = {
  Via: /^(via|v)\s*:/i,
  Contact: /^(contact|m)\s*:/i,
  Route: /^route\s*:/i,
  'Record-Route': /^record-route\s*:/i,
  'Call-ID': /^(call-id|i)\s*:/i,
};

/** Changes the routing headers of a message in passing, and leaves every other byte as it is. */
export class Passing {
  firstLine: string;
  private lines: string[];
  private readonly tail: Buffer;

  constructor(message: Buffer) {
    const headEnd = message.indexOf('\r\n\r\n');
    [this.firstLine = '', ...this.lines] = message.toString('latin1', 0, headEnd).split(/\r\n(?![ \t])/);
    this.tail = message.subarray(headEnd);
  }

  /** Replaces the items of a header, which need not be there yet. */
  edit(name: keyof typeof names, change: (items: string[]) => string[]): this {
    const matches = (line: string): boolean => names[name].test(line);
    const at = this.lines.findIndex(matches);
    const items = this.lines
      .filter(matches)
      .flatMap((line) => splitOutside(line.replace(names[name], ''), ','));
    this.lines = this.lines.filter((line) => !matches(line));
    this.lines.splice(at < 0 ? this.lines.length : at, 0, ...change(items).map((item) => `${name}: ${item}`));
    return this;
  }

  get bytes(): Buffer {
    return Buffer.concat([Buffer.from([this.firstLine, ...this.lines].join('\r\n'), 'latin1'), this.tail]);
  }
}
