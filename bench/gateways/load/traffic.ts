import { randomInt } from 'node:crypto';
import { writeReport } from '../../../server/audio/rtcp.js';
import { isRtcp, parseRtp, writeRtp } from '../../../server/audio/rtp.js';
import { percentile } from '../figures.js';

const packetMs = 20;
const samples = 160;
/** About as often as browsers and phones send a report. */
const packetsPerReport = 250;

export interface Outlet {
  rtp(data: Buffer): void;
  rtcp(data: Buffer): void;
}

/** Of the packets sent in one window, both ways together. A delay is that of one trip through the gateway. */
export interface Quality {
  sent: number;
  lostPercent: number;
  medianMs: number;
  p99Ms: number;
}

interface Stream extends Outlet {
  ssrc: number;
  packets: number;
}

/** Every stream's PCMU, whose payload says when it was sent, and the count of what came through. */
export class Traffic {
  /** The streams that send in each millisecond of a packet time. */
  private readonly slots = Array.from({ length: packetMs }, () => new Set<Stream>());
  private readonly payload = Buffer.alloc(samples, 0x55);
  private tick = Math.floor(performance.now());
  /** The mark that packets get now, and the one that is counted. */
  private marks = { sending: 0, counted: -1 };
  private sent = 0;
  private delays: number[] = [];

  constructor() {
    setInterval(() => this.catchUp(), 1);
  }

  /** Starts a stream at a random phase, as independent phones would have. Returns what stops it. */
  add(outlet: Outlet, ssrc: number): () => void {
    const slot = this.slots[randomInt(packetMs)]!;
    const stream = { ...outlet, ssrc, packets: randomInt(packetsPerReport) };
    slot.add(stream);
    return () => slot.delete(stream);
  }

  /** False if this is no packet of ours. */
  hear(data: Buffer): boolean {
    const payload = isRtcp(data) ? undefined : (parseRtp(data)?.payload as Buffer | undefined);
    if (payload?.length !== samples || payload[samples - 1] !== 0x55) return false;
    if (payload.readUInt32BE(0) === this.marks.counted)
      this.delays.push(performance.now() - payload.readDoubleBE(4));
    return true;
  }

  openWindow(): void {
    const mark = randomInt(1, 2 ** 32);
    this.marks = { sending: mark, counted: mark };
    this.sent = 0;
    this.delays = [];
  }

  /** Packets that are under way still count when they arrive. */
  closeWindow(): void {
    this.marks.sending = 0;
  }

  get quality(): Quality {
    const { sent, delays } = this;
    const lostPercent = (100 * (sent - delays.length)) / sent;
    return { sent, lostPercent, medianMs: percentile(delays, 0.5), p99Ms: percentile(delays, 0.99) };
  }

  private catchUp(): void {
    for (const now = performance.now(); this.tick < now; this.tick++) {
      for (const stream of this.slots[this.tick % packetMs]!) this.send(stream);
    }
  }

  private send(stream: Stream): void {
    const { payload } = this;
    const { ssrc } = stream;
    const packets = ++stream.packets;
    const timestamp = packets * samples;
    if (this.marks.sending) this.sent++;
    payload.writeUInt32BE(this.marks.sending, 0);
    payload.writeDoubleBE(performance.now(), 4);
    stream.rtp(writeRtp({ payloadType: 0, marker: false, sequence: packets, timestamp, ssrc, payload }));
    if (packets % packetsPerReport !== 0) return;
    const sender = { time: Date.now(), timestamp, packets, octets: timestamp };
    stream.rtcp(writeReport({ ssrc, cname: 'load', sender }));
  }
}
