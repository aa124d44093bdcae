import { expect, test } from 'vitest';
import { encodeG711 } from './g711.js';
import { levelOf } from './pcm.js';
import { readWav, writeWav } from './wav.js';

function chunk(name: string, body: Uint8Array, size = body.length) {
  const head = Buffer.from(`${name}....`);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body, Buffer.alloc(body.length % 2)]);
}

const encoders = {
  'unsigned 8': [
    1,
    8,
    (out: Buffer, at: number, value: number) => out.writeUInt8(128 + Math.round(127 * value), at),
  ],
  'signed 16': [
    1,
    16,
    (out: Buffer, at: number, value: number) => out.writeInt16LE(Math.round(2 ** 15 * value), at),
  ],
  'signed 24': [
    1,
    24,
    (out: Buffer, at: number, value: number) => out.writeIntLE(Math.round(2 ** 23 * value), at, 3),
  ],
  'float 32': [3, 32, (out: Buffer, at: number, value: number) => out.writeFloatLE(value, at)],
  'A-law': [
    6,
    8,
    (out: Buffer, at: number, value: number) =>
      out.set(encodeG711('PCMA', Int16Array.of(2 ** 15 * value)), at),
  ],
  'µ-law': [
    7,
    8,
    (out: Buffer, at: number, value: number) =>
      out.set(encodeG711('PCMU', Int16Array.of(2 ** 15 * value)), at),
  ],
} as const;

/** Half a second of a tone at half of full scale, after a chunk of odd size, as editors write their names. */
function wav(
  encoding: keyof typeof encoders,
  rate: number,
  channels: number,
  { hz = 1000, streamed = false } = {},
) {
  const [tag, bits, put] = encoders[encoding];
  const bytes = bits / 8;
  const data = Buffer.alloc(Math.ceil(rate / 2) * channels * bytes);
  for (let i = 0; i < data.length / bytes; i++)
    put(data, i * bytes, 0.5 * Math.sin((2 * Math.PI * hz * Math.floor(i / channels)) / rate));
  const format = Buffer.alloc(bits > 16 ? 40 : 16);
  format.writeUInt16LE(bits > 16 ? 0xfffe : tag, 0);
  format.writeUInt16LE(channels, 2);
  format.writeUInt32LE(rate, 4);
  format.writeUInt16LE(channels * bytes, 12);
  format.writeUInt16LE(bits, 14);
  if (bits > 16) format.writeUInt16LE(tag, 24);
  const sound = streamed
    ? chunk('data', data, 0xffffffff)
    : Buffer.concat([chunk('data', data), chunk('id3 ', Buffer.alloc(900, 99))]);
  return Buffer.concat([
    Buffer.from('RIFF....WAVE'),
    chunk('LIST', Buffer.from('odd')),
    chunk('fmt ', format),
    sound,
  ]);
}

test.each([
  ['signed 16', 44_100, 2, false],
  ['signed 16', 22_050, 1, true],
  ['signed 24', 96_000, 2, false],
  ['float 32', 48_000, 1, false],
  ['unsigned 8', 11_025, 1, false],
  ['signed 16', 6000, 1, false],
  ['µ-law', 8000, 1, false],
  ['A-law', 8000, 2, false],
] as const)(
  '%s at %i Hz in %i channels keeps its length, pitch and level',
  async (encoding, rate, channels, streamed) => {
    const pcm = await readWav(wav(encoding, rate, channels, { streamed }));
    expect(pcm.length).toBe(4000);
    const error = pcm.map((sample, i) => sample - 2 ** 14 * Math.sin((2 * Math.PI * i) / 8));
    expect(levelOf(error.subarray(100, -100))).toBeLessThan(-38);
  },
);

test('what a telephone cannot carry is filtered out, and does not fold back', async () => {
  expect(
    levelOf((await readWav(wav('signed 16', 44_100, 1, { hz: 5000 }))).subarray(100, -100)),
  ).toBeLessThan(-60);
});

test('our own files come back unchanged', async () => {
  const pcm = Int16Array.from({ length: 65_536 }, (_, i) => i - 32_768);
  expect(Buffer.from((await readWav(writeWav(pcm))).buffer).equals(Buffer.from(pcm.buffer))).toBe(true);
});

const altered = (at: number, value: number) => {
  const file = writeWav(new Int16Array(800));
  file.writeUInt16LE(value, at);
  return file;
};

test.each([
  [/is empty/, Buffer.alloc(0)],
  [/an MP3 file/, Buffer.from('ID3\x04 and so on')],
  [/not a WAV/, Buffer.from('<html>')],
  [/cut short/, writeWav(new Int16Array(800)).subarray(0, 30)],
  [/no sound/, writeWav(new Int16Array())],
  [/encoding \(GSM\)/, altered(20, 0x31)],
  [/encoding \(format 999\)/, altered(20, 999)],
  [/0 channels/, altered(22, 0)],
  [/longer than 2 seconds/, writeWav(new Int16Array(20_000))],
])('a refusal says %s', async (why, file) => {
  await expect(readWav(file, { maxSeconds: 2 })).rejects.toThrow(why);
});
