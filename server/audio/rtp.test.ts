import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseRtp, sequenceDistance, timestampDistance, writeRtp } from './rtp.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });

test('a packet is read back as it was written', () => {
  const packets = fc.record({
    payloadType: fc.oneof(fc.nat(63), fc.integer({ min: 96, max: 127 })),
    marker: fc.boolean(),
    sequence: fc.nat(0xffff),
    timestamp: word,
    ssrc: word,
    payload: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  });
  fc.assert(fc.property(packets, (packet) => void expect(parseRtp(writeRtp(packet))).toEqual(packet)));
});

test('CSRCs, an extension and padding are not payload', () => {
  const packet = parseRtp(hex('b188 0001 00000002 00000003 0000000a bede0001 10ff0000 c0ffee 000003'));
  expect(packet).toEqual({
    payloadType: 8,
    marker: true,
    sequence: 1,
    timestamp: 2,
    ssrc: 3,
    payload: hex('c0ffee'),
  });
});

test.each([
  ['a short header', '8000 0001 00000002 000000'],
  ['another version', '4000 0001 00000002 00000003'],
  ['RTCP', '80c8 0002 00000002 00000003'],
  ['missing CSRCs', '8200 0001 00000002 00000003 0000000a'],
  ['an extension past the end', '9000 0001 00000002 00000003 bede0002 00000000'],
  ['more padding than payload', 'a000 0001 00000002 00000003 0005'],
])('%s is refused', (_, text) => expect(parseRtp(hex(text))).toBeUndefined());

test('damaged input never throws, and never gives more than it has', () => {
  fc.assert(
    fc.property(fc.nat(63), fc.uint8Array({ maxLength: 100, size: 'max' }), (flags, rest) => {
      const length = parseRtp(Buffer.from([0x80 | flags, ...rest]))?.payload.length ?? 0;
      expect(length).toBeLessThanOrEqual(Math.max(0, rest.length - 11));
    }),
    { numRuns: 300 },
  );
});

test('distances cross the wrap', () => {
  expect([sequenceDistance(1, 0xffff), sequenceDistance(0xffff, 0x1_0001)]).toEqual([2, -2]);
  expect([timestampDistance(60, 2 ** 32 - 100), timestampDistance(2 ** 32 - 100, 60)]).toEqual([160, -160]);
});
