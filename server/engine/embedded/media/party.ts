import { randomBytes } from 'node:crypto';
import { Converter, type Format } from '../../../audio/converter.js';
import { type Frame, ticksPerMs } from '../../../audio/frame.js';
import { Inbound } from '../../../audio/inbound.js';
import { Outbound } from '../../../audio/outbound.js';
import { type SenderReport, writeReport } from '../../../audio/rtcp.js';
import type { RtpPacket } from '../../../audio/rtp.js';
import { type Clock, Timer } from '../../../util/clock.js';
import type { Codec } from '../../media-server.js';

/** A party may send this much audio ahead of the clock, as after a stall in the network. The rest is a flood. */
const BURST_MS = 3000;
const FASTEST_PACE = 1.25;
/** Tiny packets cost as much to relay as large ones. */
const LEAST_COST_MS = 5;

/** An endpoint inside the media process: the stream from one party, the stream to it, and RTCP on both. */
export abstract class Party {
  protected readonly inbound = new Inbound();
  protected readonly outbound = new Outbound();
  protected readonly cname = randomBytes(12).toString('base64url');
  private partner?: Party;
  private output?: { converter: Converter; payloadType: number };
  private readonly reportTimer: Timer;
  private lastSenderReport?: SenderReport & { arrival: number };
  private heardCodec: Codec = 'PCMU';
  private allowance = { ms: BURST_MS, at: 0 };

  constructor(protected readonly clock: Clock) {
    this.reportTimer = new Timer(clock);
  }

  /** Whether audio may be sent to the party now. */
  protected abstract get listening(): boolean;
  protected abstract sendRtp(data: Buffer): void;
  protected abstract sendRtcp(data: Buffer): void;

  bridge(other: Party): void {
    if (this.partner === other) return;
    this.unbridge();
    other.unbridge();
    this.partner = other;
    other.partner = this;
  }

  unbridge(): void {
    const { partner } = this;
    if (!partner) return;
    this.partner = partner.partner = undefined;
    this.interrupt();
    partner.interrupt();
  }

  close(): void {
    this.unbridge();
    if (this.reportTimer.pending) this.report(true);
    this.reportTimer.clear();
  }

  protected setFormat(format: Format, payloadType: number): void {
    const before = this.output?.converter;
    const unchanged = before?.format.codec === format.codec && before.format.packetMs === format.packetMs;
    if (!unchanged) this.interrupt();
    const converter = unchanged ? before : new Converter(format, (frame) => this.emit(frame));
    this.output = { converter, payloadType };
  }

  protected hearAudio(packet: RtpPacket, codec: Codec, arrival: number): void {
    const frame = this.inbound.audio(packet, codec, arrival);
    this.heardCodec = codec;
    if (frame && this.affords(frame)) this.partner?.play(frame);
  }

  protected hearReports(reports: SenderReport[]): void {
    const report = reports.find(({ ssrc }) => ssrc === this.inbound.ssrc);
    if (report) this.lastSenderReport = { ...report, arrival: this.clock.now() };
  }

  /** The intervals are spread, and the first is half as long (RFC 3550 §6.2). */
  protected startReports(intervalMs: number): void {
    const schedule = (ms: number): void =>
      this.reportTimer.set(ms * (0.5 + Math.random()), () => {
        schedule(intervalMs);
        this.report(false);
      });
    if (!this.reportTimer.pending) schedule(intervalMs / 2);
  }

  private affords({ arrival, duration }: Frame): boolean {
    const { allowance } = this;
    allowance.ms = Math.min(BURST_MS, allowance.ms + Math.max(0, arrival - allowance.at) * FASTEST_PACE);
    allowance.at = arrival;
    const cost = Math.max(duration, LEAST_COST_MS);
    if (allowance.ms < cost) return false;
    allowance.ms -= cost;
    return true;
  }

  private play(frame: Frame): void {
    if (this.listening) this.output?.converter.push(frame);
    else this.interrupt();
  }

  private emit(frame: Frame): void {
    const data = this.outbound.audio(frame, this.output!.payloadType);
    if (data) this.sendRtp(data);
  }

  private interrupt(): void {
    this.output?.converter.reset();
    this.outbound.interrupt();
  }

  private report(bye: boolean): void {
    const now = this.clock.now();
    const { ssrc, reception } = this.inbound;
    const counts = reception.report();
    const last = this.lastSenderReport?.ssrc === ssrc ? this.lastSenderReport : undefined;
    const block = counts && {
      ...counts,
      ssrc: ssrc!,
      jitter: Math.round(reception.jitterMs * ticksPerMs(this.heardCodec)),
      lastReport: last?.id ?? 0,
      sinceLastReportMs: last ? now - last.arrival : 0,
    };
    const sender = this.outbound.report(now);
    this.sendRtcp(writeReport({ ssrc: this.outbound.ssrc, cname: this.cname, sender, block, bye }));
  }
}
