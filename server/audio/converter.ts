import type { Codec } from '../engine/media-server.js';
import type { Frame } from './frame.js';
import { decodeG711, encodeG711, SAMPLES_PER_MS } from './g711.js';
import { opusDecoder, opusEncoder, opusPacketMs } from './opus.js';

export interface Format {
  codec: Codec;
  /** Left out for a receiver that takes any usual packet time, as browsers do. */
  packetMs?: number;
}

const USUAL_PACKET_MS = 20;
/** 120 ms of G.711 still fits any path's MTU. */
const LONGEST_PACKET_MS = 120;

/**
 * Brings frames into a receiver's codec and packet time, and does the least that it can:
 * nothing, a change of G.711 law, or decoding and cutting anew. Only the last needs frames in order,
 * and there a late one counts as lost, since waiting for it would delay all the others.
 */
export class Converter {
  private readonly pcm: Int16Array;
  private filled = 0;
  /** The last frame that was decoded. */
  private last?: Frame;
  /** The numbers of the frame being filled. */
  private next = { run: Symbol(), sequence: 0, time: 0, marker: false };
  private decodeOpus?: ReturnType<typeof opusDecoder>;
  private encodeOpus?: ReturnType<typeof opusEncoder>;

  constructor(
    readonly format: Format,
    private readonly emit: (frame: Frame) => void,
  ) {
    const wanted = Math.min(Math.max(format.packetMs ?? USUAL_PACKET_MS, 10), LONGEST_PACKET_MS);
    const ms = format.codec === 'opus' ? opusPacketMs(wanted) : Math.round(wanted);
    this.pcm = new Int16Array(ms * SAMPLES_PER_MS);
  }

  push(frame: Frame): void {
    const { codec } = this.format;
    if (frame.codec === 'opus' || codec === 'opus') {
      // Every Opus decoder takes every packet time (RFC 7587 §4.2), so that is no reason to transcode.
      return frame.codec === codec ? this.emit(frame) : this.recut(frame);
    }
    if (frame.run === this.last?.run || !this.fits(frame)) return this.recut(frame);
    if (frame.codec === codec) return this.emit(frame);
    this.emit({ ...frame, codec, payload: encodeG711(codec, decodeG711(frame.codec, frame.payload)) });
  }

  /** Drops what waits for a packet to fill. */
  reset(): void {
    this.last = undefined;
  }

  private fits({ duration, payload }: Frame): boolean {
    if (this.format.packetMs === undefined) return duration >= 10 && duration <= 60;
    return payload.length === this.pcm.length;
  }

  private recut(frame: Frame): void {
    const { last } = this;
    if (frame.run === last?.run && frame.sequence <= last.sequence) return;
    const samples =
      frame.codec === 'opus'
        ? (this.decodeOpus ??= opusDecoder())(frame.payload)
        : decodeG711(frame.codec, frame.payload);
    if (!samples) return;

    if (frame.run === last?.run) {
      const gap = Math.round((frame.time - last.time - last.duration) * SAMPLES_PER_MS);
      if (gap > 0) this.skip(gap, frame.sequence > last.sequence + 1, frame.arrival);
    } else if (!last || frame.arrival - last.arrival > last.duration + USUAL_PACKET_MS) {
      this.filled = 0;
      this.next = { run: Symbol(), sequence: 0, time: 0, marker: true };
    }
    this.last = frame;
    this.append(samples, frame.arrival);
  }

  /** Fills the packets at the edges of a gap with silence, and leaves out those between. */
  private skip(samples: number, lost: boolean, arrival: number): void {
    const size = this.pcm.length;
    const head = Math.min(samples, (size - this.filled) % size);
    this.append(new Int16Array(head), arrival);
    const packets = Math.floor((samples - head) / size);
    this.next.time += (packets * size) / SAMPLES_PER_MS;
    if (lost) this.next.sequence += packets;
    else this.next.marker ||= packets > 0;
    this.append(new Int16Array((samples - head) % size), arrival);
  }

  private append(samples: Int16Array, arrival: number): void {
    for (let at = 0; at < samples.length;) {
      const piece = samples.subarray(at, at + this.pcm.length - this.filled);
      this.pcm.set(piece, this.filled);
      this.filled += piece.length;
      at += piece.length;
      if (this.filled === this.pcm.length) this.flush(arrival);
    }
  }

  private flush(arrival: number): void {
    const { codec } = this.format;
    const { next, pcm } = this;
    const duration = pcm.length / SAMPLES_PER_MS;
    const payload = codec === 'opus' ? (this.encodeOpus ??= opusEncoder())(pcm) : encodeG711(codec, pcm);
    this.filled = 0;
    this.next = { run: next.run, sequence: next.sequence + 1, time: next.time + duration, marker: false };
    this.emit({ ...next, duration, arrival, codec, payload });
  }
}
