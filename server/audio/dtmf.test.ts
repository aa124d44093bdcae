import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DtmfDetector, writeEvent } from './dtmf.js';

const event = (digit: string, timestamp: number, end = false, marker = false) => {
  return { payloadType: 101, marker, sequence: 0, timestamp, ssrc: 1, payload: writeEvent(digit, 800, end) };
};
const press = (digit: string, timestamp: number) =>
  [0, 1, 2, 3, 4, 5].map((n) => event(digit, timestamp, n > 2, n === 0));

function detect(packets: ReturnType<typeof event>[]) {
  const detector = new DtmfDetector();
  return packets.map((packet, i) => detector.detect(packet, 20 * i) ?? '').join('');
}

test('an event has the layout of RFC 4733 §2.3', () => {
  expect(writeEvent('#', 800, true).toString('hex')).toBe('0b8a0320');
});

test('each press counts once, whichever of its packets arrive, in any order', () => {
  const survivors = fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 1 });
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.constantFrom(...'01*#D'), survivors), { maxLength: 40 }), (keys) => {
      const packets = keys.flatMap(([digit, kept], i) => kept.map((n) => press(digit, 1600 * i)[n]!));
      expect(detect(packets)).toBe(keys.map(([digit]) => digit).join(''));
    }),
  );
});

test("a press's last packet, overtaken by the next press, is not a third", () => {
  expect(detect([...press('1', 0), event('2', 1600), event('1', 0, true), ...press('2', 1600)])).toBe('12');
});

test('a key held past the longest duration is still one press', () => {
  const held = (timestamp: number) => Array.from({ length: 400 }, () => event('5', timestamp));
  expect(detect([...held(0), ...held(0xffff), event('5', 2 * 0xffff, true)])).toBe('5');
});

test('events that are not keys, and short payloads, give nothing', () => {
  const payloads = [Buffer.from([16, 0, 0, 160]), Buffer.from([1])];
  expect(detect(payloads.map((payload) => ({ ...event('1', 0), payload })))).toBe('');
});
