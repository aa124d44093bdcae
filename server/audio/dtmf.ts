/** DTMF as telephone events (RFC 4733). */
import { type RtpPacket, timestampDistance } from './rtp.js';

/** By event code (§3.2). */
const DIGITS = '0123456789*#ABCD';
const END = 0x80;
/** In dB below 0 dBm0. */
const VOLUME = 10;
/** The duration field is full here, and a longer event goes on under a new timestamp (§2.5.1.3). */
const LONGEST_SEGMENT = 0xffff;
/** How long after its last packet an event is still recognised. */
const MEMORY_MS = 1000;

export function isDigit(digit: string): boolean {
  return digit.length === 1 && DIGITS.includes(digit);
}

export function writeEvent(digit: string, duration: number, end: boolean): Buffer {
  return Buffer.from([DIGITS.indexOf(digit), (end ? END : 0) | VOLUME, duration >> 8, duration & 0xff]);
}

interface Press {
  code: number;
  timestamp: number;
  ended: boolean;
  heardAt: number;
}

/** Finds the key presses in event packets, which repeat, and may be lost or come late. */
export class DtmfDetector {
  private presses: Press[] = [];

  /** Gives the digit for the first packet to arrive of each press. */
  detect({ payload, timestamp, marker }: RtpPacket, now: number): string | undefined {
    if (payload.length < 4) return undefined;
    const code = payload[0]!;
    const ended = (payload[1]! & END) !== 0;
    this.presses = this.presses.slice(-15).filter((press) => now - press.heardAt < MEMORY_MS);

    // The SSRC is left out: a relay may change it in the middle of a press.
    const known = this.presses.find((press) => press.code === code && press.timestamp === timestamp);
    if (known) {
      known.ended ||= ended;
      known.heardAt = now;
      return undefined;
    }
    const last = this.presses.at(-1);
    this.presses.push({ code, timestamp, ended, heardAt: now });
    const goesOn =
      last?.code === code &&
      !last.ended &&
      !marker &&
      timestampDistance(timestamp, last.timestamp) === LONGEST_SEGMENT;
    return goesOn ? undefined : DIGITS[code];
  }
}
