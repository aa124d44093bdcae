import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clientMessageSchema } from '../../protocol/phone.js';
import { damaged } from '../testing/damage.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { PhoneLink } from './phone-link.js';

const offer = { id: 1, sdp: 'v=0' };
const samples = [
  { type: 'call', number: '2001', offer, page: '/prices' },
  { type: 'call-destination', name: 'sales', offer },
  { type: 'dtmf', digit: '1' },
  { type: 'transfer', number: '2002' },
  { type: 'quality', quality: { lossPercent: 0, jitterMs: 1, roundTripMs: 2, mos: 4 } },
];
const withWrongValue = (sample: object) =>
  fc
    .tuple(fc.constantFrom(...Object.keys(sample), '__proto__'), fc.jsonValue())
    .map(([key, value]) => Buffer.from(JSON.stringify({ ...sample, [key]: value })));
const frame = fc.oneof(
  ...samples.flatMap((sample) => [damaged(JSON.stringify(sample)), withWrongValue(sample)]),
);

test('each damaged message gets one error or reaches the visit checked, and the link stays open', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(frame, { minLength: 1, maxLength: 9 }), async (frames) => {
      const [sent, passed, closes]: any[][] = [[], [], []];
      const socket: any = Object.assign(new EventEmitter(), {
        send: (text: string) => sent.push(JSON.parse(text)),
        close: (code: number) => closes.push(code),
      });
      const visit: any = { receive: (message: object) => passed.push(message), linkClosed() {} };
      const clock = new FakeClock();
      new PhoneLink(socket, { clock, log: quietLog, schema: clientMessageSchema, admit: async () => visit });
      for (const data of [Buffer.from('{"type":"hello"}'), ...frames]) socket.emit('message', data, false);
      await clock.advance(0);
      socket.emit('close');

      expect([sent.length + passed.length, closes, clock.pending]).toEqual([frames.length, [], 0]);
      for (const message of sent) expect(message).toMatchObject({ type: 'error', code: 'bad-message' });
      for (const message of passed) expect(message).toStrictEqual(clientMessageSchema.parse(message));
    }),
    { numRuns: 300 },
  );
});
