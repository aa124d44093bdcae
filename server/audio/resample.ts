import { setImmediate as breathe } from 'node:timers/promises';
import { SAMPLES_PER_MS } from './g711.js';

const RATE = 1000 * SAMPLES_PER_MS;
/** Of the filter, to each side. With a Hann window, the band ends between 3.4 and 4 kHz. */
const ZERO_CROSSINGS = 24;
const PASSED = 0.93;
const STEPS = 512;
/** About two milliseconds of work. */
const PRODUCTS_AT_ONCE = 500_000;

let table: Float32Array | undefined;

function windowedSinc(): Float32Array {
  return (table ??= Float32Array.from({ length: ZERO_CROSSINGS * STEPS + 1 }, (_, step) => {
    const angle = (Math.PI * step) / STEPS;
    return step === 0 ? 1 : (Math.sin(angle) / angle) * (0.5 + 0.5 * Math.cos(angle / ZERO_CROSSINGS));
  }));
}

/** The reverse of the WAV decoder's scaling, so that 16-bit samples at 8 kHz come through unchanged. */
const toSample = (value: number): number =>
  Math.max(-0x8000, Math.min(0x7fff, Math.round(value * (value < 0 ? 0x8000 : 0x7fff))));

/** Brings samples of -1 to 1 to 8 kHz, a little at a time so that calls go on meanwhile. */
export async function toTelephoneRate(samples: Float32Array, rate: number): Promise<Int16Array> {
  const pcm = new Int16Array(Math.floor((samples.length * RATE) / rate));
  const filter = windowedSinc();
  const band = PASSED * Math.min(1, RATE / rate);
  const reach = ZERO_CROSSINGS / band;
  const slice = Math.ceil(PRODUCTS_AT_ONCE / (2 * reach));

  const filtered = (centre: number): number => {
    const last = Math.min(samples.length - 1, Math.floor(centre + reach));
    let sum = 0;
    for (let at = Math.max(0, Math.ceil(centre - reach)); at <= last; at++)
      sum += samples[at]! * filter[(Math.abs(at - centre) * band * STEPS + 0.5) | 0]!;
    return sum * band;
  };
  for (let first = 0; first < pcm.length; first += slice) {
    for (let i = first; i < Math.min(pcm.length, first + slice); i++)
      pcm[i] = toSample(rate === RATE ? samples[i]! : filtered((i * rate) / RATE));
    await breathe();
  }
  return pcm;
}
