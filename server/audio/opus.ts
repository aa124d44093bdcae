import { createRequire } from 'node:module';
import type * as Opus from '@evan/opus';

/** The lengths of a frame, by the configuration number in a packet's first byte (RFC 6716 §3.1). */
const SILK_MS = [10, 20, 40, 60];
const HYBRID_MS = [10, 20];
const CELT_MS = [2.5, 5, 10, 20];
const LONGEST_PACKET_MS = 120;

/** How much audio a packet holds, without decoding it; 0 if it is malformed. */
export function opusDuration(payload: Uint8Array): number {
  const toc = payload[0];
  if (toc === undefined) return 0;
  const config = toc >> 3;
  const lengths = config < 12 ? SILK_MS : config < 16 ? HYBRID_MS : CELT_MS;
  const code = toc & 3;
  const frames = code === 3 ? (payload[1] ?? 0) & 0x3f : code === 0 ? 1 : 2;
  const ms = frames * lengths[config % lengths.length]!;
  return ms <= LONGEST_PACKET_MS ? ms : 0;
}

/** The longest frame that the encoder can make within the packet time asked for. */
export function opusPacketMs(wanted: number): number {
  return SILK_MS.findLast((ms) => ms <= wanted) ?? 10;
}

// Most gateways never transcode Opus, and so never load the library.
const library = (): typeof Opus => createRequire(import.meta.url)('@evan/opus') as typeof Opus;

// The other side of a transcoded call is always G.711, and the library resamples by itself.
const NARROWBAND = { channels: 1, sample_rate: 8000 } as const;

/** Takes 8 kHz frames of a length that `opusPacketMs` gives. */
export function opusEncoder(): (pcm: Int16Array) => Uint8Array {
  const encoder = new (library().Encoder)({ ...NARROWBAND, application: 'voip' });
  encoder.bitrate = 20_000;
  encoder.complexity = 5;
  return (pcm) => encoder.encode(new Uint8Array(pcm.buffer, pcm.byteOffset, pcm.byteLength));
}

/** Gives 8 kHz samples, or `undefined` for a damaged packet. */
export function opusDecoder(): (payload: Uint8Array) => Int16Array | undefined {
  const decoder = new (library().Decoder)(NARROWBAND);
  return (payload) => {
    try {
      return new Int16Array(new Uint8Array(decoder.decode(payload)).buffer);
    } catch {
      return undefined;
    }
  };
}
