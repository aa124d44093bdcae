import { randomInt } from 'node:crypto';
import { type Frame, ticksPerMs } from './frame.js';
import type { SenderInfo } from './rtcp.js';
import { writeRtp } from './rtp.js';

const USUAL_PACKET_MS = 20;

/**
 * The one RTP stream that a party gets from us, whatever feeds it. Within a run, frames keep their spacing
 * and order. A new run goes on from the last sequence number, at the timestamp that the clock has reached.
 */
export class Outbound {
  ssrc = randomInt(1, 2 ** 32);
  /** The highest so far. It starts low, so that an SRTP receiver hears it before the first wrap (RFC 3711 §3.3.1). */
  private sequence = randomInt(2 ** 15);
  /** The newest thing sent: its timestamp, the scale of that, its length in ms, and when it came. */
  private timestamp = randomInt(2 ** 31);
  private ticksPerMs = 8;
  private duration = 0;
  private arrival?: number;
  private run?: symbol;
  /** The first frame of the run, in its own numbers and in ours. */
  private origin = { sequence: 0, time: 0, ourSequence: 0, ourTimestamp: 0 };
  private packets = 0;
  private octets = 0;
  private packetsReported = 0;

  /** Gives nothing for a frame older than the first of its run, whose number is taken. */
  audio(frame: Frame, payloadType: number): Buffer | undefined {
    const starts = frame.run !== this.run;
    if (starts) {
      this.advance(frame.arrival, ticksPerMs(frame.codec));
      this.run = frame.run;
      this.origin = {
        sequence: frame.sequence,
        time: frame.time,
        ourSequence: this.sequence + 1,
        ourTimestamp: this.timestamp,
      };
    }
    const { origin } = this;
    if (frame.sequence < origin.sequence) return undefined;
    const sequence = origin.ourSequence + frame.sequence - origin.sequence;
    const timestamp = origin.ourTimestamp + Math.round((frame.time - origin.time) * this.ticksPerMs);
    if (sequence > this.sequence) {
      this.sequence = sequence;
      this.timestamp = timestamp;
      this.duration = frame.duration;
      this.arrival = frame.arrival;
    }
    return this.write(payloadType, starts || frame.marker, sequence, timestamp, frame.payload);
  }

  /** Takes the stream for an RFC 4733 event, whose packets all carry the timestamp of its start. */
  beginEvent(now: number, duration: number, ticksPerMs: number): void {
    this.advance(now, ticksPerMs);
    this.duration = duration;
    this.interrupt();
  }

  event(payload: Uint8Array, payloadType: number, marker: boolean): Buffer {
    return this.write(payloadType, marker, ++this.sequence, this.timestamp, payload);
  }

  /** Frames have been left out on purpose, which must not look like loss. */
  interrupt(): void {
    this.run = undefined;
  }

  /** An SRTP receiver that joins after a wrap cannot know of it. Under a new SSRC it need not. */
  renewIfWrapped(): void {
    if (this.sequence <= 0xffff) return;
    this.ssrc = randomInt(1, 2 ** 32);
    this.sequence = randomInt(2 ** 15);
    this.packets = this.octets = this.packetsReported = 0;
    this.interrupt();
  }

  /** For a sender report; `undefined` if nothing was sent since the last. */
  report(now: number): SenderInfo | undefined {
    if (this.packets === this.packetsReported) return undefined;
    this.packetsReported = this.packets;
    const timestamp = this.timestamp + Math.round((now - (this.arrival ?? now)) * this.ticksPerMs);
    return { time: now, timestamp, packets: this.packets, octets: this.octets };
  }

  private advance(now: number, ticksPerMs: number): void {
    // Rounding to whole packets keeps jitter from being taken for a pause.
    const pause = Math.max(0, now - (this.arrival ?? now) - this.duration);
    const ms = this.duration + Math.round(pause / USUAL_PACKET_MS) * USUAL_PACKET_MS;
    this.timestamp += Math.round(ms * ticksPerMs);
    this.ticksPerMs = ticksPerMs;
    this.arrival = now;
  }

  private write(
    payloadType: number,
    marker: boolean,
    sequence: number,
    timestamp: number,
    payload: Uint8Array,
  ): Buffer {
    this.packets++;
    this.octets += payload.length;
    return writeRtp({ payloadType, marker, sequence, timestamp, ssrc: this.ssrc, payload });
  }
}
