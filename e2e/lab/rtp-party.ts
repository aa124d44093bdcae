import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { Ear, toneLevel } from './ear.js';
import { takePorts } from './ports.js';

// G.711, apart from the product's, so that the two cannot share a mistake.
const decoders: Record<number, (byte: number) => number> = {
  0: (byte) => {
    const bits = ~byte & 0xff;
    const size = ((((bits & 15) << 3) + 132) << ((bits >> 4) & 7)) - 132;
    return (bits & 128 ? -size : size) / 32_768;
  },
  8: (byte) => {
    const bits = byte ^ 0x55;
    const segment = (bits >> 4) & 7;
    const size = segment ? (((bits & 15) << 4) + 264) << (segment - 1) : ((bits & 15) << 4) + 8;
    return (bits & 128 ? size : -size) / 32_768;
  },
};
const digitNames = '0123456789*#ABCD';

/** A tenth of a second, which holds whole cycles of every lab tone. */
function encodeTone(hz: number, payloadType: number) {
  const values = Array.from({ length: 256 }, (_, byte) => decoders[payloadType](byte));
  const nearest = (sample: number) =>
    values.reduce(
      (best, value, byte) => (Math.abs(value - sample) < Math.abs(values[best] - sample) ? byte : best),
      0,
    );
  return Buffer.from(
    Array.from({ length: 800 }, (_, i) => nearest(toneLevel * Math.sin((Math.PI * hz * i) / 4000))),
  );
}

/** The audio of a SIPp party, since SIPp cannot say what it heard: it plays a tone, and listens. */
export class RtpParty extends Ear {
  readonly name: string;
  readonly port = takePorts(2);
  /** Where the tone goes; nowhere while this is unset. */
  remote?: { address: string; port: number };
  /** 0 for PCMU, 8 for PCMA. Audio in the other law is not heard. */
  payloadType = 0;
  dtmfPayloadType = 101;
  /** The RFC 4733 digits received so far. */
  digits = '';
  private readonly socket = createSocket('udp4');
  private readonly listeners = new Set<number[]>();
  private readonly tones: Record<number, Buffer> = {};
  private readonly ssrc = randomInt(2 ** 32);
  private readonly started = performance.now();
  private readonly timer = setInterval(() => this.catchUp(), 20);
  private frames = 0;
  private sequence = randomInt(2 ** 15);
  private event?: { code: number; firstFrame: number };
  private lastEventTimestamp?: number;

  constructor(
    readonly tone: number,
    address = '127.0.0.1',
  ) {
    super();
    this.name = `the SIPp party that plays ${tone} Hz`;
    this.socket.on('message', (packet) => this.receive(packet)).bind(this.port, address);
  }

  close() {
    clearInterval(this.timer);
    this.socket.close();
  }

  async sendDigits(digits: string) {
    for (const digit of digits) {
      this.event = { code: digitNames.indexOf(digit), firstFrame: this.frames };
      while (this.event) await sleep(20);
      await sleep(80);
    }
  }

  async listen() {
    const samples: number[] = [];
    this.listeners.add(samples);
    await sleep(250);
    this.listeners.delete(samples);
    return { samples, rate: 8000 };
  }

  private receive(packet: Buffer) {
    const type = packet[1] & 127;
    let start = 12 + 4 * (packet[0] & 15);
    if (packet[0] & 16) start += 4 + 4 * packet.readUInt16BE(start + 2);
    if (type === this.payloadType) {
      const samples = Array.from(packet.subarray(start), decoders[type]);
      for (const listener of this.listeners) listener.push(...samples);
    } else if (type === this.dtmfPayloadType && packet.readUInt32BE(4) !== this.lastEventTimestamp) {
      this.lastEventTimestamp = packet.readUInt32BE(4);
      this.digits += digitNames[packet[start]];
    }
  }

  private catchUp() {
    for (; this.frames * 20 < performance.now() - this.started; this.frames++) {
      if (this.event) this.sendEvent(this.event);
      else {
        const tone = (this.tones[this.payloadType] ??= encodeTone(this.tone, this.payloadType));
        const offset = (this.frames % 5) * 160;
        this.send(this.payloadType, this.frames, tone.subarray(offset, offset + 160));
      }
    }
  }

  /** 100 ms of a digit, whose end is sent three times (RFC 4733 §2.5.1.4). */
  private sendEvent({ code, firstFrame }: { code: number; firstFrame: number }) {
    const age = this.frames - firstFrame + 1;
    const payload = Buffer.from([code, (age >= 5 ? 128 : 0) | 10, 0, 0]);
    payload.writeUInt16BE(Math.min(age, 5) * 160, 2);
    this.send(this.dtmfPayloadType | (age === 1 ? 128 : 0), firstFrame, payload);
    if (age === 7) this.event = undefined;
  }

  private send(markerAndType: number, frame: number, payload: Buffer) {
    if (!this.remote) return;
    const header = Buffer.from([128, markerAndType, ...Array(10).fill(0)]);
    header.writeUInt16BE(this.sequence++ & 0xffff, 2);
    header.writeUInt32BE(frame * 160, 4);
    header.writeUInt32BE(this.ssrc, 8);
    this.socket.send(Buffer.concat([header, payload]), this.remote.port, this.remote.address);
  }
}
