import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatMessage } from './message.js';
import { StreamFramer } from './framing.js';

test('messages come out whole, however the stream is cut', () => {
  const messages = ['', 'é\r\n\r\nbody', 'x'].map((body) =>
    formatMessage('INFO sip:a SIP/2.0', { To: 'b' }, body),
  );
  const stream = Buffer.from(messages.join('\r\n\r\n'));
  fc.assert(
    fc.property(fc.array(fc.nat(stream.length)), (points) => {
      const cuts = [0, ...points.sort((a, b) => a - b), stream.length];
      const framer = new StreamFramer();
      const read = cuts.slice(1).flatMap((end, index) => framer.push(stream.subarray(cuts[index], end))!);
      expect(read.map(String)).toEqual(messages);
    }),
    { seed: 1 },
  );
});

test.each(['A\r\nl: 70000\r\n\r\n', 'A\r\nContent-Length: -1\r\n\r\n', 'A'.repeat(70_000)])(
  'stream %# is given up',
  (text) => expect(new StreamFramer().push(Buffer.from(text))).toBeUndefined(),
);
