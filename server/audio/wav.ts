import { setImmediate as breathe } from 'node:timers/promises';
import { decoder } from '@audio/decode-wav';
import { RefusedError } from '../util/errors.js';
import { SAMPLES_PER_MS } from './g711.js';
import { toTelephoneRate } from './resample.js';

const RATE = 1000 * SAMPLES_PER_MS;
export const WAV_HEADER_BYTES = 44;
const ADVICE = 'Save it as a WAV with 16-bit PCM.';

/** The message says what is wrong with the file, and may be shown. */
export class WavError extends RefusedError {
  constructor(message: string) {
    super(400, message);
  }
}

/** What people take for a WAV, told by its first bytes. */
const lookalikes: [name: string, start: RegExp][] = [
  ['an MP3', /^(ID3|\xff[\xe2\xe3\xf2\xf3\xfa\xfb])/],
  ['an M4A or MP4', /^.{4}ftyp/s],
  ['an Ogg', /^OggS/],
  ['a FLAC', /^fLaC/],
  ['an AIFF', /^FORM/],
  ['a WebM', /^.E\xdf\xa3/s],
  ['a big-endian RIFX', /^RIFX/],
];
const encodings: Record<number, string> = { 0x31: 'GSM', 0x50: 'MPEG', 0x55: 'MP3' };
const ADPCM = [0x02, 0x11];

function chunkOf(name: string, body: Buffer): Buffer {
  const head = Buffer.alloc(8, name, 'latin1');
  head.writeUInt32LE(body.length, 4);
  return Buffer.concat([head, body]);
}

/** The decoder's own walk does not know RF64, nor the byte that pads a chunk of odd size. */
function findChunks(file: Buffer): { format: Buffer; data: Buffer } {
  const start = file.toString('latin1', 0, 12);
  if (!/^(RIFF|RF64).{4}WAVE/s.test(start)) {
    const [name] = lookalikes.find(([, pattern]) => pattern.test(start)) ?? [];
    if (file.length === 0) throw new WavError('The file is empty.');
    throw new WavError(`This is ${name ? `${name} file, not a WAV` : 'not a WAV file'}. ${ADVICE}`);
  }
  let format: Buffer | undefined;
  for (let at = 12, count = 0; at + 8 <= file.length && count < 1000; count++) {
    const [name, size] = [file.toString('latin1', at, at + 4), file.readUInt32LE(at + 4)];
    at += 8;
    if (name === 'fmt ' && size >= 16) format = file.subarray(at, at + size);
    // A program that writes to a pipe cannot go back to fill in the size.
    if (name === 'data' && format) return { format, data: file.subarray(at, size ? at + size : undefined) };
    at += size;
    if (size % 2 && file[at] === 0) at++;
  }
  throw new WavError('The WAV file is damaged or cut short: it has no audio data.');
}

/** Gives one channel at 8 kHz, from PCM, floating point, µ-law, A-law or ADPCM. Throws `WavError`. */
export async function readWav(bytes: Uint8Array, { maxSeconds = 600 } = {}): Promise<Int16Array> {
  const { format, data } = findChunks(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const [tag, channels] = [format.readUInt16LE(0), format.readUInt16LE(2)];
  const [rate, blockBytes] = [format.readUInt32LE(4), format.readUInt16LE(12)];
  const unreadable = (): WavError =>
    new WavError(`The WAV file's encoding (${encodings[tag] ?? `format ${tag}`}) cannot be read. ${ADVICE}`);
  if (tag in encodings) throw unreadable();
  if (channels < 1 || channels > 8 || rate < 4000 || rate > 384_000 || blockBytes < channels)
    throw new WavError(`The WAV file claims ${channels} channels at ${rate} Hz, and seems damaged.`);

  const stream = decoder();
  const decode = (part: Buffer): Float32Array[] => {
    try {
      // A copy, since the decoder cannot align the samples of a Buffer.
      return stream.decode(new Uint8Array(part)).channelData;
    } catch {
      throw unreadable();
    }
  };
  const evenFormat = format.subarray(0, format.length & ~1);
  decode(
    Buffer.concat([
      Buffer.from('RIFF\0\0\0\0WAVE'),
      chunkOf('fmt ', evenFormat),
      Buffer.from('data\0\0\0\0'),
    ]),
  );
  const parts: Float32Array[] = [];
  const step = blockBytes * (ADPCM.includes(tag) ? 16 : 16_384);
  let length = 0;
  for (let at = 0; at < data.length; at += step) {
    const [mix = new Float32Array(), ...others] = decode(data.subarray(at, at + step));
    for (const other of others) for (let i = 0; i < mix.length; i++) mix[i]! += other[i]!;
    for (let i = 0; i < mix.length; i++) mix[i]! /= channels;
    parts.push(mix);
    length += mix.length;
    if (length > maxSeconds * rate) throw new WavError(`The sound is longer than ${maxSeconds} seconds.`);
    await breathe();
  }
  if (length * RATE < rate) throw new WavError('The WAV file has no sound in it.');
  const samples = new Float32Array(length);
  parts.reduce((at, part) => (samples.set(part, at), at + part.length), 0);
  return toTelephoneRate(samples, rate);
}

/** For 16-bit PCM at 8 kHz, which every browser plays. */
export function wavHeader(dataBytes: number, channels = 1): Buffer {
  const header = Buffer.alloc(WAV_HEADER_BYTES);
  header.write('RIFF\0\0\0\0WAVEfmt ', 'latin1');
  header.writeUInt32LE(WAV_HEADER_BYTES - 8 + dataBytes, 4);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20);
  header.writeUInt16LE(channels, 22);
  header.writeUInt32LE(RATE, 24);
  header.writeUInt32LE(RATE * channels * 2, 28);
  header.writeUInt16LE(channels * 2, 32);
  header.writeUInt16LE(16, 34);
  header.write('data', 36, 'latin1');
  header.writeUInt32LE(dataBytes, 40);
  return header;
}

/** Takes one channel at 8 kHz. */
export function writeWav(pcm: Int16Array): Buffer {
  return Buffer.concat([wavHeader(pcm.byteLength), Buffer.from(pcm.buffer, pcm.byteOffset, pcm.byteLength)]);
}
