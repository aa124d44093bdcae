import { maxMessageBytes, parseFields } from './message.js';

/** Cuts a TCP or TLS stream into messages by their Content-Length (RFC 3261 §18.3). */
export class StreamFramer {
  private pending: Buffer = Buffer.alloc(0);

  /** The messages that `chunk` completes, or `undefined` once the stream cannot be trusted. */
  push(chunk: Buffer): Buffer[] | undefined {
    const messages: Buffer[] = [];
    this.pending = Buffer.concat([this.pending, chunk]);
    for (;;) {
      // Line breaks between messages are keep-alives (RFC 5626 §4.4.1).
      const start = this.pending.findIndex((byte) => byte !== 0x0d && byte !== 0x0a);
      this.pending = this.pending.subarray(start < 0 ? this.pending.length : start);

      const headEnd = this.pending.indexOf('\r\n\r\n');
      if (headEnd < 0) return this.pending.length > maxMessageBytes ? undefined : messages;
      const length = parseFields(this.pending.toString('utf8', 0, headEnd)).get('content-length')?.[0] ?? '0';
      const end = headEnd + 4 + Number(length);
      if (!/^\d+$/.test(length) || end > maxMessageBytes) return undefined;
      if (end > this.pending.length) return messages;
      messages.push(this.pending.subarray(0, end));
      this.pending = this.pending.subarray(end);
    }
  }
}
