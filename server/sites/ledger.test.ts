import { expect, test } from 'vitest';
import { defaultSite, patchSite } from '../../protocol/sites.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { Gate } from './gate.js';
import { Ledger } from './ledger.js';

const minute = 60_000;

function setUp(limits: object) {
  const clock = new FakeClock();
  const rows = new Map();
  const storage = {
    save: async (charge: any) => void rows.set(charge.id, { ...charge }),
    all: async () => [...rows.values()],
    forgetEndedBefore: async () => {},
  };
  const site = patchSite(defaultSite('default'), { limits, allowedNumbers: ['1XX'] });
  const start = () => new Ledger(storage, { clock, log: quietLog });
  const ledger = start();
  return {
    clock,
    site,
    ledger,
    start,
    admit: (address = 'a', beside = 0): any => ledger.admit(site, address, { beside }),
  };
}

test('calls are counted for each address, over the last hour', async () => {
  const { clock, admit } = setUp({ callsPerHourPerAddress: 2 });
  admit().release();
  await clock.advance(30 * minute);
  admit().release();
  expect([admit(), typeof admit('b')]).toEqual(['too-many-calls', 'object']);
  await clock.advance(31 * minute);
  expect([typeof admit(), admit()]).toEqual(['object', 'too-many-calls']);
});

test('a call that is handed over keeps its place for the longest call time, also after a restart', async () => {
  const { clock, admit, start, site } = setUp({ callsAtOnce: 1 });
  const call = admit();
  const transfer = admit('a', 1);
  transfer.handOver();
  transfer.release();
  call.release();
  await clock.advance(29 * minute);
  const restarted = start();
  await restarted.load();
  expect([admit(), restarted.admit(site, 'b')]).toEqual(['site-busy', 'site-busy']);
  await clock.advance(minute);
  expect(typeof admit()).toBe('object');
});

test('a call that died with the gateway frees its place', async () => {
  const { admit, start, site } = setUp({ callsAtOnce: 1 });
  admit();
  const restarted = start();
  await restarted.load();
  expect(typeof restarted.admit(site, 'a')).toBe('object');
});

test('live calls use up the minutes, which come back a day later', async () => {
  const { clock, admit, ledger, site } = setUp({ minutesPerDay: 10 });
  const calls = [admit(), admit()];
  await clock.advance(5 * minute);
  expect([ledger.isSpent(site), admit()]).toEqual([true, 'daily-limit']);
  for (const call of calls) call.release();
  await clock.advance(24 * 60 * minute);
  expect(typeof admit()).toBe('object');
});

test('practice numbers pass on the default site alone, and a refused number costs nothing', () => {
  const { ledger, site, clock } = setUp({ callsPerHourPerAddress: 1 });
  const gate = (id: string) =>
    new Gate({
      site: () => ({ ...site, id }),
      address: 'a',
      ledger,
      clock,
      grant: {},
      practiceNumbers: ['600'],
    });
  expect(gate('shop').check('600')).toMatchObject({ cause: 'number-not-allowed' });
  expect(gate('default').admit('900')).toMatchObject({ cause: 'number-not-allowed' });
  expect(gate('default').admit('6 0-0')).toMatchObject({ number: '600' });
});
