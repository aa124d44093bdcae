import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { durationOf, ticksPerMs } from '../../server/audio/frame.js';
import { decodeG711, encodeG711 } from '../../server/audio/g711.js';
import { opusDecoder, opusEncoder } from '../../server/audio/opus.js';
import { parseRtp, type RtpPacket, writeRtp } from '../../server/audio/rtp.js';
import type { Srtp } from '../../server/audio/srtp.js';
import type { Codec } from '../../server/engine/media-server.js';
import type { Address } from '../../server/util/network.js';
import { Ear, toneLevel } from '../lab/ear.js';
import { takePorts } from '../lab/ports.js';

export const payloadTypes = { PCMU: 0, PCMA: 8, opus: 96 };
const digitNames = '0123456789*#ABCD';

export interface Received extends RtpPacket {
  arrival: number;
  from: Address;
  /** For audio: its length, and its samples at 8 kHz. */
  ms?: number;
  samples?: number[];
}

/** An RTP peer that plays a tone, keeps every packet it gets, and misbehaves when a test changes its fields. */
export class Peer extends Ear {
  readonly name: string;
  readonly port = takePorts(2);
  readonly packets: Received[] = [];
  readonly reports: Buffer[] = [];
  /** The payloads of the audio that it has sent, in base64. */
  readonly sent = new Set<string>();
  /** Audio in any other codec is not heard. */
  codec: Codec = 'PCMU';
  packetMs = 20;
  dtmfType = 101;
  ssrc = randomInt(2 ** 32);
  sequence = randomInt(2 ** 15);
  timestamp = randomInt(2 ** 31);
  srtp?: { outgoing: Srtp; incoming: Srtp };
  /** Loses the packets for which this is true. */
  loses = (packet: RtpPacket) => packet.payload.length === 0;
  private readonly rtp: Socket;
  private readonly rtcp: Socket;
  private remote?: Address;
  private timer?: NodeJS.Timeout;
  private marker = false;
  private phase = 0;
  private word?: { hz: number; ms: number };
  private press?: { code: number; timestamp: number; packets: number };
  private encodeOpus?: ReturnType<typeof opusEncoder>;
  private decodeOpus?: ReturnType<typeof opusDecoder>;

  constructor(
    public tone: number,
    readonly address = '127.0.0.1',
  ) {
    super();
    this.name = `the RTP peer that began with ${tone} Hz`;
    this.rtp = createSocket('udp4', (data, from) => this.receive(data, from)).bind(this.port, address);
    this.rtcp = createSocket('udp4', (data) => this.reports.push(data)).bind(this.port + 1, address);
  }

  get audio() {
    return this.packets.filter(({ samples }) => samples);
  }

  get events() {
    return this.packets.filter(({ payloadType }) => payloadType === this.dtmfType);
  }

  /** One digit for each event that came to its end. */
  get digits() {
    const ends = this.events.filter(({ payload }) => payload[1] & 0x80);
    return [
      ...new Map(ends.map(({ timestamp, payload }) => [timestamp, digitNames[payload[0]]])).values(),
    ].join('');
  }

  /** Starts to send, or goes on after `pause()` with the next timestamp, as if no time had passed. */
  play(remote = this.remote) {
    this.pause();
    this.remote = remote;
    this.marker = true;
    let due = performance.now();
    const tick = () => {
      for (; due <= performance.now(); due += this.packetMs) this.sendNext();
      this.timer = setTimeout(tick, due - performance.now());
    };
    tick();
  }

  pause() {
    clearTimeout(this.timer);
  }

  /** Plays another tone for a moment, and then its own again. */
  say(hz: number, ms: number) {
    this.word = { hz, ms };
  }

  /** Five packets for each key, and two more that repeat its end. */
  async sendDigits(digits: string) {
    for (const digit of digits) {
      this.press = { code: digitNames.indexOf(digit), timestamp: this.timestamp, packets: 0 };
      while (this.press) await sleep(20);
      await sleep(100);
    }
  }

  /** Sends any bytes from its RTP port. */
  sendRaw(data: Buffer, to = this.remote!) {
    this.rtp.send(data, to.port, to.address);
  }

  async listen() {
    const start = this.packets.length;
    await sleep(250);
    return { samples: this.packets.slice(start).flatMap(({ samples }) => samples ?? []), rate: 8000 };
  }

  /** All that it has heard, with the pauses left out. */
  get recording() {
    return { samples: this.audio.flatMap(({ samples }) => samples!), rate: 8000 };
  }

  close() {
    this.pause();
    this.rtp.close();
    this.rtcp.close();
  }

  private sendNext() {
    const packet = {
      ssrc: this.ssrc,
      sequence: this.sequence++,
      ...(this.press ? this.nextEvent() : this.nextAudio()),
    };
    this.timestamp += this.packetMs * ticksPerMs(this.codec);
    if (this.loses(packet)) return;
    const plain = writeRtp(packet);
    this.sendRaw(this.srtp ? this.srtp.outgoing.protectRtp(plain)! : plain);
  }

  private nextAudio() {
    const { codec, marker, timestamp, word } = this;
    const hz = word && (word.ms -= this.packetMs) >= 0 ? word.hz : this.tone;
    const pcm = Int16Array.from(
      { length: 8 * this.packetMs },
      () => 32_767 * toneLevel * Math.sin((this.phase += (2 * Math.PI * hz) / 8000)),
    );
    const payload = codec === 'opus' ? (this.encodeOpus ??= opusEncoder())(pcm) : encodeG711(codec, pcm);
    this.sent.add(Buffer.from(payload).toString('base64'));
    this.marker = false;
    return { payloadType: payloadTypes[codec], marker, timestamp, payload };
  }

  private nextEvent() {
    const { code, timestamp } = this.press!;
    const count = ++this.press!.packets;
    const payload = Buffer.from([code, count >= 5 ? 0x8a : 0x0a, 0, 0]);
    payload.writeUInt16BE(Math.min(count, 5) * 8 * this.packetMs, 2);
    if (count === 7) this.press = undefined;
    return { payloadType: this.dtmfType, marker: count === 1, timestamp, payload };
  }

  private receive(data: Buffer, from: Address) {
    const plain = this.srtp ? this.srtp.incoming.unprotectRtp(data) : data;
    const packet = plain && parseRtp(plain);
    if (!packet) return;
    const received: Received = { ...packet, from, arrival: performance.now() };
    const { codec } = this;
    if (packet.payloadType === payloadTypes[codec]) {
      const { payload } = packet;
      const pcm =
        codec === 'opus' ? (this.decodeOpus ??= opusDecoder())(payload) : decodeG711(codec, payload);
      received.ms = durationOf(codec, payload);
      received.samples = Array.from(pcm ?? [], (sample) => sample / 32_768);
    }
    this.packets.push(received);
  }
}
