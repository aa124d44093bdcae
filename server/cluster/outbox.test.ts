import { expect, test } from 'vitest';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { DatabaseAwayError } from '../util/errors.js';
import { Outbox } from './outbox.js';

function setUp(way: 'persist' | 'persistAtOnce') {
  const clock = new FakeClock();
  const outbox = new Outbox({ clock, log: quietLog });
  const database = { fault: undefined as Error | undefined, written: [] as string[] };
  const write = (key: string, text: string) =>
    outbox[way](key, async () => {
      await new Promise(setImmediate);
      if (database.fault) throw database.fault;
      database.written.push(text);
    });
  return { clock, outbox, database, write };
}

test.each([
  ['persist', new DatabaseAwayError('no connection')],
  ['persistAtOnce', new Error('database or disk is full')],
] as const)('%s reports a write that failed, and makes the latest once it can', async (way, fault) => {
  const { clock, outbox, database, write } = setUp(way);
  database.fault = fault;
  for (const [key, text] of [
    ['a', 'a rings'],
    ['b', 'b rings'],
    ['a', 'a ended'],
  ])
    await expect(write(key, text)).rejects.toThrow(fault.message);
  await clock.advance(5000);
  expect(database.written).toEqual([]);
  database.fault = undefined;
  await clock.advance(2000);
  await expect.poll(() => database.written).toEqual(['a ended', 'b rings']);
  await outbox.close();
  expect(clock.pending).toBe(0);
});

test('a write that is replaced while it runs is followed by its replacement', async () => {
  const { database, write } = setUp('persist');
  const first = write('a', 'rings');
  await Promise.resolve();
  await Promise.all([first, write('a', 'answered'), write('a', 'ended')]);
  expect(database.written).toEqual(['rings', 'ended']);
});

test('a write that can never work holds up no other', async () => {
  const { outbox, database, write } = setUp('persist');
  const bad = outbox.persist('bad', () => Promise.reject(new Error('no such column')));
  await Promise.all([expect(bad).rejects.toThrow('no such column'), write('a', 'ended')]);
  expect(database.written).toEqual(['ended']);
});
