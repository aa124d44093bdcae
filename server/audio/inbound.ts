import type { Codec } from '../engine/media-server.js';
import { durationOf, type Frame, ticksPerMs } from './frame.js';
import { Reception } from './reception.js';
import { type RtpPacket, sequenceDistance, timestampDistance } from './rtp.js';

/** Larger steps than these are a new numbering, not loss or reordering (RFC 3550 appendix A.1). */
const MAX_DROPOUT = 3000;
const MAX_MISORDER = 100;
/** How many of the latest sequence numbers are remembered, one bit each. */
const WINDOW = 32;
/** This many old packets in a row, with nothing new for `HANDOVER_MS`, are a sender that has started over. */
const STALE_LIMIT = 3;
/** A sender that was replaced is heard again only when its successor has been quiet for this long. */
const HANDOVER_MS = 100;
/** How far timestamps may leap ahead of the clock, or fall behind it, from one packet to the next. */
const LEAP_MS = 100;
const LAG_MS = 300;
/** A marker says that the sender paused, so less lag is put down to the network. */
const MARKED_LAG_MS = 40;

const shifted = (bits: number, by: number): number => (by < WINDOW ? bits << by : 0);

function countBits(bits: number): number {
  let count = 0;
  for (; bits !== 0; bits &= bits - 1) count++;
  return count;
}

/**
 * Turns one party's RTP into frames. It tells what the network did (loss, reordering, jitter), which
 * stays in the frames, from what the sender did (a new SSRC, a leap in its numbers), which starts a new run.
 */
export class Inbound {
  readonly reception = new Reception();
  ssrc?: number;
  private replaced: number[] = [];
  /** The frame with the highest sequence number, and its RTP timestamp. */
  private newest?: Frame;
  private timestamp = 0;
  /** Bit n is the packet n before the highest: whether it came, and whether it was something other than audio. */
  private seen = 0;
  private skipped = 0;
  private skippedInAll = 0;
  private stale = { next: 0, count: 0 };

  /** Gives nothing for a duplicate, a packet far too late, or one from a sender that has been replaced. */
  audio(packet: RtpPacket, codec: Codec, arrival: number): Frame | undefined {
    const duration = durationOf(codec, packet.payload);
    if (duration === 0) return void this.other(packet);
    const { newest, reception } = this;
    if (!newest) return this.restart(packet, codec, duration, arrival);

    const waited = arrival - newest.arrival;
    if (packet.ssrc !== this.ssrc) {
      if (waited < HANDOVER_MS && this.replaced.includes(packet.ssrc)) return undefined;
      this.replaced = [this.ssrc!, ...this.replaced.slice(0, 3)];
      return this.restart(packet, codec, duration, arrival);
    }

    const step = sequenceDistance(packet.sequence, reception.highest);
    const advance = timestampDistance(packet.timestamp, this.timestamp) / ticksPerMs(codec);
    if (this.isRenumbered(step, advance, waited)) return this.restart(packet, codec, duration, arrival);
    const sequence = reception.highest + step;
    if (step <= 0 && this.isStale(-step)) {
      const startsOver = this.countStale(sequence) >= STALE_LIMIT && waited > HANDOVER_MS;
      return startsOver ? this.restart(packet, codec, duration, arrival) : undefined;
    }
    this.stale.count = 0;
    this.record(step);

    const skippedSince = step < 0 ? countBits(this.skipped << (WINDOW + step)) : 0;
    const frame: Frame = {
      run: newest.run,
      sequence: sequence - this.skippedInAll + skippedSince,
      time: newest.time + advance,
      duration,
      arrival,
      marker: packet.marker,
      codec,
      payload: packet.payload,
    };
    if (frame.sequence < newest.sequence) {
      // Across a leap in the timestamps, a late packet has no place in this run.
      const inRun = codec === newest.codec && advance < 0 && advance > -(waited + WINDOW * duration + LAG_MS);
      return inRun && frame.time >= 0 ? frame : undefined;
    }

    const lag = waited - advance;
    const followsClock =
      advance >= newest.duration &&
      lag > -(LEAP_MS + newest.duration) &&
      lag < (packet.marker ? MARKED_LAG_MS : LAG_MS);
    if (followsClock && codec === newest.codec) {
      reception.noteTransitChange(lag);
    } else {
      frame.run = Symbol();
      frame.time = 0;
    }
    this.timestamp = packet.timestamp;
    return (this.newest = frame);
  }

  /** Notes a packet that is not passed on (DTMF, comfort noise), so that its number does not look lost. */
  other(packet: RtpPacket): void {
    if (packet.ssrc !== this.ssrc) return;
    const step = sequenceDistance(packet.sequence, this.reception.highest);
    if (step > MAX_MISORDER || (step <= 0 && this.isStale(-step))) return;
    this.record(step);
    if (step <= 0) return;
    this.skipped |= 1;
    this.skippedInAll++;
  }

  /** Takes the next packet as the first, whatever came before. */
  reset(): void {
    this.newest = undefined;
    this.replaced = [];
  }

  private isRenumbered(step: number, advance: number, waited: number): boolean {
    if (step > MAX_DROPOUT || step < -MAX_MISORDER) return true;
    // Lost packets would have taken time: 10 ms each at the least, but for a few DTMF repeats.
    if (step > 0) return step > 5 + Math.min(Math.max(advance, 0), waited + LAG_MS) / 10;
    // Newer audio under an old number, unless it was overtaken only by packets that are not audio.
    return advance > 0 && (this.isStale(-step) || this.skipped << (WINDOW + step) === 0);
  }

  private isStale(age: number): boolean {
    return age >= WINDOW || ((this.seen >>> age) & 1) === 1;
  }

  private countStale(sequence: number): number {
    this.stale = { next: sequence + 1, count: sequence === this.stale.next ? this.stale.count + 1 : 1 };
    return this.stale.count;
  }

  private record(step: number): void {
    this.reception.count(this.reception.highest + step);
    if (step > 0) {
      this.seen = shifted(this.seen, step) | 1;
      this.skipped = shifted(this.skipped, step);
    } else {
      this.seen |= 1 << -step;
    }
  }

  private restart(packet: RtpPacket, codec: Codec, duration: number, arrival: number): Frame {
    const { sequence, marker, payload } = packet;
    this.ssrc = packet.ssrc;
    this.timestamp = packet.timestamp;
    this.seen = this.skipped = this.skippedInAll = this.stale.count = 0;
    this.reception.restart(sequence);
    this.record(1);
    return (this.newest = { run: Symbol(), sequence, time: 0, duration, arrival, marker, codec, payload });
  }
}
