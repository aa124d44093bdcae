/** G.711: a sign, a 3-bit segment and a 4-bit step within it, for each sample at 8 kHz. */

export type Law = 'PCMU' | 'PCMA';

export const SAMPLES_PER_MS = 8;

const MU_BIAS = 0x84;
/** A-law inverts every other bit on the wire. */
const A_MASK = 0x55;

function compressMu(sample: number): number {
  const biased = Math.min(Math.abs(sample) + MU_BIAS, 0x7fff);
  const segment = 24 - Math.clz32(biased);
  const step = (biased >> (segment + 3)) & 0x0f;
  return ~((sample < 0 ? 0x80 : 0) | (segment << 4) | step) & 0xff;
}

function expandMu(code: number): number {
  const bits = ~code;
  const size = ((((bits & 0x0f) << 3) + MU_BIAS) << ((bits >> 4) & 7)) - MU_BIAS;
  return bits & 0x80 ? -size : size;
}

function compressA(sample: number): number {
  const size = sample < 0 ? ~sample : sample;
  const segment = Math.max(0, 24 - Math.clz32(size));
  const step = (size >> (Math.max(segment, 1) + 3)) & 0x0f;
  return ((sample < 0 ? 0 : 0x80) | (segment << 4) | step) ^ A_MASK;
}

function expandA(code: number): number {
  const bits = code ^ A_MASK;
  const segment = (bits >> 4) & 7;
  const middle = ((bits & 0x0f) << 4) + 8;
  const size = segment === 0 ? middle : (middle + 0x100) << (segment - 1);
  return bits & 0x80 ? size : -size;
}

const table = (expand: (code: number) => number): Int16Array =>
  Int16Array.from({ length: 256 }, (_, code) => expand(code));

const laws = {
  PCMU: { compress: compressMu, samples: table(expandMu) },
  PCMA: { compress: compressA, samples: table(expandA) },
};

export function encodeG711(law: Law, pcm: Int16Array): Uint8Array {
  const { compress } = laws[law];
  const payload = Buffer.allocUnsafe(pcm.length);
  for (let i = 0; i < pcm.length; i++) payload[i] = compress(pcm[i]!);
  return payload;
}

export function decodeG711(law: Law, payload: Uint8Array): Int16Array {
  const { samples } = laws[law];
  const pcm = new Int16Array(payload.length);
  for (let i = 0; i < pcm.length; i++) pcm[i] = samples[payload[i]!]!;
  return pcm;
}
