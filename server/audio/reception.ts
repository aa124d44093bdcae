import type { ReportBlock } from './rtcp.js';

/** Loss and jitter of a received stream, as RFC 3550 appendices A.3 and A.8 count them. */
export class Reception {
  jitterMs = 0;
  /** The highest sequence number so far, with its wraps. */
  highest = 0;
  private first = 1;
  private received = 0;
  private lostBeforeRestart = 0;
  private reported = { expected: 0, received: 0 };

  /** Over all of the sender's restarts. */
  get packetsLost(): number {
    return this.lostBeforeRestart + Math.max(0, this.expected - this.received);
  }

  private get expected(): number {
    return this.highest - this.first + 1;
  }

  /** The sender has begun to number anew, and `sequence` is the next to be counted. */
  restart(sequence: number): void {
    this.lostBeforeRestart = this.packetsLost;
    this.first = sequence;
    this.highest = sequence - 1;
    this.received = 0;
    this.reported = { expected: 0, received: 0 };
  }

  count(sequence: number): void {
    this.received++;
    if (sequence > this.highest) this.highest = sequence;
    if (sequence < this.first) this.first = sequence;
  }

  /** Takes how much longer a packet was under way than the one before it. */
  noteTransitChange(ms: number): void {
    this.jitterMs += (Math.abs(ms) - this.jitterMs) / 16;
  }

  /** Covers the time since the last report; `undefined` if nothing came in it (§6.4). */
  report(): Pick<ReportBlock, 'fractionLost' | 'packetsLost' | 'highestSequence'> | undefined {
    const expected = this.expected - this.reported.expected;
    const received = this.received - this.reported.received;
    if (received === 0) return undefined;
    this.reported = { expected: this.expected, received: this.received };
    return {
      fractionLost: expected > received ? Math.floor((256 * (expected - received)) / expected) : 0,
      packetsLost: this.expected - this.received,
      highestSequence: this.highest,
    };
  }
}
