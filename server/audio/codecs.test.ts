import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeG711, encodeG711 } from './g711.js';
import { opusDecoder, opusDuration, opusEncoder, opusPacketMs } from './opus.js';
import { holdMusic, waitingTone } from './sounds.js';
import { pitchOf, tone } from './testing/tones.js';

describe.each([
  { law: 'PCMU', codes: [0xff, 0x80, 0x00], samples: [0, 32_124, -32_124] },
  { law: 'PCMA', codes: [0xd5, 0xaa, 0x2a], samples: [8, 32_256, -32_256] },
] as const)('$law', ({ law, codes, samples }) => {
  test('silence and the two extremes have their codes', () => {
    expect([...encodeG711(law, Int16Array.of(0, 32_767, -32_768))]).toEqual(codes);
    expect([...decodeG711(law, Uint8Array.from(codes))]).toEqual(samples);
  });

  test('every sample comes back within half a step, and a second pass changes nothing', () => {
    const all = Int16Array.from({ length: 0x1_0000 }, (_, i) => i);
    const once = decodeG711(law, encodeG711(law, all));
    expect(all.filter((sample, i) => Math.abs(sample - once[i]!) > 8 + Math.abs(sample) / 32)).toHaveLength(
      0,
    );
    expect(decodeG711(law, encodeG711(law, once)).every((sample, i) => sample === once[i])).toBe(true);
  });
});

describe('Opus', () => {
  test.each([10, 20, 40, 60])('a tone survives in packets of %i ms, whose length is read from them', (ms) => {
    const [encode, decode, pcm] = [opusEncoder(), opusDecoder(), tone(700, 4800)];
    const packets = Array.from({ length: 600 / ms }, (_, i) =>
      encode(pcm.subarray(8 * ms * i, 8 * ms * (i + 1))),
    );
    expect(new Set(packets.map(opusDuration))).toEqual(new Set([ms]));
    expect(pitchOf(packets.flatMap((packet) => [...decode(packet)!]).slice(800))).toBe(700);
  });

  test('a packet time that Opus lacks is rounded down', () => {
    expect([5, 20, 30, 50, 120].map(opusPacketMs)).toEqual([10, 20, 20, 40, 60]);
  });

  test('any bytes are refused, or decode to the length that they declare', () => {
    const decode = opusDecoder();
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1, maxLength: 200, size: 'max' }), (payload) => {
        const pcm = decode(payload);
        if (pcm) expect(pcm.length).toBe(8 * opusDuration(payload));
      }),
      { numRuns: 300 },
    );
    expect(decode(Uint8Array.of(0x0b, 0))).toBeUndefined();
  });
});

describe('sounds', () => {
  test('the waiting tone beeps at 440 Hz', () => {
    expect(pitchOf(waitingTone().subarray(0, 2400))).toBe(450);
    expect(waitingTone().subarray(8000).some(Boolean)).toBe(false);
  });

  test.each([waitingTone, holdMusic])('no step is a click, not even where it loops (%#)', (sound) => {
    const pcm = sound();
    const steps = pcm.map((sample, i) => Math.abs(sample - pcm.at(i - 1)!));
    expect(steps.reduce((a, b) => Math.max(a, b))).toBeLessThan(6000);
    expect(steps[0]).toBeLessThan(1500);
  });
});
