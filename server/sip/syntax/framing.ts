import { maxMessageBytes, parseFields } from './message.js';

/** Cuts a TCP or TLS stream into messages by their Content-Length (RFC 3261 §18.3). */
export class StreamFramer {
  private pending: Buffer = Buffer.alloc(0);
  /** These two keep a sender who drips single bytes from having the head read again for each. */
  private searched = 0;
  private end?: number;

  /** The messages that `chunk` completes, or `undefined` once the stream cannot be trusted. */
  push(chunk: Buffer): Buffer[] | undefined {
    const messages: Buffer[] = [];
    this.pending = Buffer.concat([this.pending, chunk]);
    for (;;) {
      const end = (this.end ??= this.findEnd());
      if ((end ?? this.pending.length) > maxMessageBytes) return undefined;
      if (end === undefined || end > this.pending.length) return messages;
      messages.push(this.pending.subarray(0, end));
      this.pending = this.pending.subarray(end);
      this.searched = 0;
      this.end = undefined;
    }
  }

  /** Nothing until the head is whole, and infinity if its length makes no sense. */
  private findEnd(): number | undefined {
    // Line breaks between messages are keep-alives (RFC 5626 §4.4.1).
    const start = this.pending.findIndex((byte) => byte !== 0x0d && byte !== 0x0a);
    this.pending = this.pending.subarray(start < 0 ? this.pending.length : start);

    const headEnd = this.pending.indexOf('\r\n\r\n', this.searched);
    this.searched = Math.max(0, this.pending.length - 3);
    if (headEnd < 0) return undefined;
    const length = parseFields(this.pending.toString('utf8', 0, headEnd)).get('content-length')?.[0] ?? '0';
    return /^\d+$/.test(length) ? headEnd + 4 + Number(length) : Infinity;
  }
}
