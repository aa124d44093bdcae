import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSenderReports, writeReport } from './rtcp.js';

const sender = { time: 1500, timestamp: 9, packets: 2, octets: 320 };
const block = {
  ssrc: 8,
  fractionLost: 200,
  packetsLost: -1,
  highestSequence: 0x1_0002,
  jitter: 4,
  lastReport: 5,
  sinceLastReportMs: 500,
};
const wordsOf = (data: Buffer) => data.toString('hex').match(/.{8}/g)!.join(' ');

test('a sender report has the layout of RFC 3550 §6.4.1', () => {
  expect(wordsOf(writeReport({ ssrc: 7, cname: 'ab', sender, block }))).toBe(
    '81c8000c 00000007 83aa7e81 80000000 00000009 00000002 00000140 ' +
      '00000008 c8ffffff 00010002 00000004 00000005 00008000 ' +
      '81ca0003 00000007 01026162 00000000',
  );
});

test('one who has sent and heard nothing leaves with an empty receiver report', () => {
  expect(wordsOf(writeReport({ ssrc: 7, cname: 'a', bye: true }))).toBe(
    '80c90001 00000007 81ca0002 00000007 01016100 81cb0001 00000007',
  );
});

test('a sender report is known by the middle of its time', () => {
  const data = writeReport({ ssrc: 7, cname: 'ab', sender, block });
  expect(parseSenderReports(data)).toEqual([{ ssrc: 7, id: 0x7e81_8000 }]);
  expect(parseSenderReports(writeReport({ ssrc: 7, cname: 'ab', block }))).toEqual([]);
  expect(parseSenderReports(data.subarray(0, -1))).toBeUndefined();
});

test('damaged input never throws', () => {
  fc.assert(
    fc.property(fc.nat(67), fc.nat(255), fc.nat(68), (at, byte, length) => {
      const data = writeReport({ ssrc: 7, cname: 'ab', sender, block });
      data[at] = byte;
      expect(parseSenderReports(data.subarray(0, length))?.length ?? 0).toBeLessThanOrEqual(1);
    }),
    { numRuns: 300 },
  );
});
