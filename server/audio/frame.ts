import type { Codec } from '../engine/media-server.js';
import { SAMPLES_PER_MS } from './g711.js';
import { opusDuration } from './opus.js';

/** One packet's audio, freed from its sender's numbering. */
export interface Frame {
  /** Frames with the same `run` share one unbroken scale of `sequence` and `time`. */
  run: symbol;
  /** Counts audio alone, so a gap is a loss and a step back is reordering. */
  sequence: number;
  /** When it was sampled, in ms. */
  time: number;
  /** How long it lasts, in ms. */
  duration: number;
  /** When it reached us, by our clock. */
  arrival: number;
  marker: boolean;
  codec: Codec;
  payload: Uint8Array;
}

/** RTP timestamp units in a millisecond. Opus always counts at 48 kHz (RFC 7587 §4.1). */
export function ticksPerMs(codec: Codec): number {
  return codec === 'opus' ? 48 : SAMPLES_PER_MS;
}

export function durationOf(codec: Codec, payload: Uint8Array): number {
  return codec === 'opus' ? opusDuration(payload) : payload.length / SAMPLES_PER_MS;
}
