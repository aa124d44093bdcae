import { expect, test, vi } from 'vitest';
import type { CampaignPatch } from '../../protocol/campaigns.js';
import type { Trunk } from '../calls/trunks.js';
import { Ownership } from '../cluster/ownership.js';
import { endingOf } from '../sip/ending.js';
import { newInstallation, openForTest } from '../store/testing/databases.js';
import { FakeClock, quietLog as log } from '../testing/fakes.js';
import { Runner } from './runner.js';
import { FakeCall, FakePhone } from './testing/fakes.js';
import { Writes } from './writes.js';

/** A running campaign on a real store, whose calls are fakes. The clock starts at midnight UTC. */
async function running(settings: CampaignPatch, numbers: string[]) {
  const store = await openForTest(await newInstallation('SQLite'));
  const clock = new FakeClock();
  const ownership = new Ownership(store.owners, { clock, log, shared: false });
  await ownership.start();
  const usual = {
    name: 'c',
    mode: 'message',
    message: 'Hello.',
    callingHours: null,
    callsPerMinute: 600,
  } as const;
  const { id } = await store.campaigns.add({ ...usual, ...settings }, clock.now());
  await store.contacts.add(
    id,
    numbers.map((number) => ({ number, message: '' })),
  );
  await store.campaigns.start(id);

  const calls: FakeCall[] = [];
  const pool = { free: 100, leased: 0, failing: 0, starting: 0, waiting: 0 };
  const phones = (settings.agents ?? []).map((number) => new FakePhone(number, clock));
  const writes = new Writes({ clock, log, written() {} });
  const voice = { speak: vi.fn(async () => new Int16Array(8)) };
  const gateway = { draining: false };
  const runner = new Runner(await store.campaigns.get(id), {
    ...{ store, clock, log, ownership, writes, voice, calls: gateway },
    ...{ async reload() {}, changed() {}, counted() {}, served() {} },
    census: () => pool,
    async claimTrunk({ leaveLines }) {
      if (pool.free <= leaveLines) return undefined;
      pool.free--;
      return { release: () => void pool.free++ } as Trunk;
    },
    place: (placement) => calls[calls.push(new FakeCall(placement, clock.now())) - 1]!,
    agents: () => phones,
  });
  runner.own((await ownership.claim('c'))!);

  /** Lets the runner do all that it can now, and again after each of these times. Gives whom it called. */
  const after = async (...steps: number[]) => {
    const before = calls.length;
    for (const ms of [0, ...steps]) {
      await clock.advance(ms);
      await Promise.all([runner['filling'], writes.idle()]);
      runner.update(await store.campaigns.get(id));
      runner.review();
      await runner['filling'];
      await writes.idle();
    }
    return calls
      .slice(before)
      .map(({ number }) => number)
      .join(' ');
  };
  const campaign = () => store.campaigns.get(id);
  const contacts = async () =>
    (await store.contacts.page(await campaign(), { limit: 100 })).items.map(
      (c) => `${c.outcome} ${c.attempts}`,
    );
  return { store, id, clock, calls, pool, runner, voice, gateway, after, campaign, contacts };
}

const numbered = (count: number) => Array.from({ length: count }, (_, n) => `${201 + n}`);
const minutes = 60_000;

test('it keeps the rate and the cap, and finishes with the last call', async () => {
  const { calls, pool, after, campaign, contacts } = await running(
    { maxCalls: 2, callsPerMinute: 30 },
    numbered(3),
  );
  expect([await after(1999), await after(1), await after(5000)]).toEqual(['201', '202', '']);
  expect(await contacts()).toEqual(['calling 1', 'calling 1', 'pending 0']);
  calls[0]!.finish({ outcome: 'delivered' });
  expect(await after()).toBe('203');
  for (const call of calls.slice(1)) call.finish({ outcome: 'delivered' });
  await after();
  expect([(await campaign()).state, pool.free]).toEqual(['finished', 100]);
});

test('busy and no answer are retried by their own rules', async () => {
  const retries = { busy: { times: 2, afterSeconds: 60 }, noAnswer: { times: 1, afterSeconds: 600 } };
  const { calls, runner, after, contacts } = await running({ retries }, numbered(3));
  const outcomes = { 201: 'busy', 202: 'no-answer', 203: 'failed' } as const;
  const called: string[] = [];
  for (const ms of [100, 58_000, 2000, 1 * minutes, 1 * minutes, 7 * minutes, 100 * minutes]) {
    called.push(await (called.length === 0 ? after(ms, ms) : after(ms)));
    for (const call of calls.splice(0)) call.finish({ outcome: outcomes[call.number] });
    if (ms === 58_000) expect(runner.report.waitingFor).toBe('retries');
  }
  expect(called).toEqual(['201 202 203', '', '201', '201', '', '202', '']);
  expect(await contacts()).toEqual(['busy 3', 'no-answer 2', 'failed 1']);
});

test('each contact waits for their own morning, or for the hours to be changed', async () => {
  const callingHours = { from: '08:00', to: '21:00', days: ['mon' as const, 'tue' as const] };
  const numbers = ['+3612345678', '+442079460000', '+12025550142', '201'];
  const { store, id, runner, after } = await running({ callingHours, timeZone: 'Asia/Karachi' }, numbers);
  expect([await after(100), runner.report.waitingFor]).toEqual(['+12025550142', 'calling-hours']);
  expect(runner.report.waitingUntil).toMatch(/T03:00:00/);
  expect([await after(179 * minutes), await after(minutes)]).toEqual(['', '201']);
  expect(await after(240 * minutes, 100)).toBe('+3612345678');
  await store.campaigns.update(id, { callingHours: null });
  expect(await after()).toBe('+442079460000');
});

test('it leaves lines to visitors, and stops for a pause and for a drain', async () => {
  const { store, id, calls, pool, runner, gateway, after } = await running({ leaveLines: 2 }, numbered(4));
  pool.free = 3;
  expect([await after(100, 100), runner.report.waitingFor]).toEqual(['201', 'lines']);
  pool.free = 10;
  await store.campaigns.pause(id);
  expect([await after(100), calls[0]!.placement.mayDial()]).toEqual(['', false]);
  await store.campaigns.start(id);
  expect(await after()).toBe('202');
  gateway.draining = true;
  expect(await after(100)).toBe('');
});

test('progressive mode places one call for each free agent', async () => {
  const { calls, runner, after } = await running(
    { mode: 'progressive', agents: ['101', '102'] },
    numbered(5),
  );
  expect([await after(100, 100, 100), runner.report.waitingFor]).toEqual(['201 202', 'agents']);
  calls[0]!.phase = 'waiting';
  expect(await after(100)).toBe('');
  calls[1]!.finish({ outcome: 'busy' });
  expect(await after(100)).toBe('203');
});

test('a silent PBX pauses it, one call at a time tries again, and no attempt is lost', async () => {
  const { calls, after, campaign, contacts } = await running({ maxCalls: 2 }, numbered(4));
  const silent = endingOf({ status: 408, local: true });
  await after(100);
  for (const call of calls.splice(0)) call.end(silent);
  expect(await after(14_000)).toBe('');
  expect(await campaign()).toMatchObject({
    state: 'outage',
    pauseReason: expect.stringContaining('does not answer'),
  });
  expect(await after(1000, 100)).toBe('203');
  calls.pop()!.end(silent);
  expect(await after(29_000)).toBe('');
  expect(await contacts()).toEqual(Array(4).fill('pending 0'));
  expect(await after(1000, 100)).toBe('204');
  calls[0]!.emit('through', {});
  expect([await after(100), (await campaign()).state]).toEqual(['201', 'running']);
});

test('two 503s are bad numbers, and three in a row an outage', async () => {
  const { calls, after, campaign, contacts } = await running({ maxCalls: 1 }, numbered(7));
  await after();
  for (const status of [503, 503, 404, 503, 500, 503]) {
    calls.pop()!.end(endingOf({ status }));
    await after(100);
  }
  expect(await contacts()).toEqual([...Array(3).fill('failed 1'), ...Array(4).fill('pending 0')]);
  expect((await campaign()).state).toBe('outage');
});

test('a PBX that knows none of the first ten numbers pauses it, until it knows one', async () => {
  const { calls, after, campaign, contacts } = await running({ maxCalls: 1 }, numbered(12));
  const refuse = async (times: number) => {
    for (let count = 0; count < times; count++) {
      calls.pop()!.end(endingOf({ status: 404 }));
      await after(100);
    }
  };
  await after();
  await refuse(10);
  expect((await campaign()).pauseReason).toContain('knows none of the numbers so far: not-found (404)');
  expect(await after(15_000)).toBe('211');
  await refuse(1);
  expect([await after(29_000), await contacts()]).toEqual(['', Array(12).fill('pending 0')]);

  expect(await after(1000)).toBe('212');
  calls.pop()!.end(endingOf({ status: 603 }));
  await after(100);
  await refuse(11);
  expect([(await campaign()).state, await contacts()]).toEqual(['finished', Array(12).fill('failed 1')]);
});

test('an owner who resumes it after ten unknown numbers gets further', async () => {
  const { store, id, calls, after, campaign } = await running({ maxCalls: 1 }, numbered(15));
  await after();
  for (const expected of ['outage', 'finished']) {
    while (calls.length > 0) {
      calls.pop()!.end(endingOf({ status: 404 }));
      await after(100);
    }
    expect((await campaign()).state).toBe(expected);
    await store.campaigns.start(id);
    await after(100);
  }
});

test('a pool with no working line, and a voice that fails, pause it too', async () => {
  const { store, id, pool, voice, after, campaign, contacts } = await running({}, numbered(4));
  Object.assign(pool, { free: 0, failing: 2 });
  await after();
  expect((await campaign()).pauseReason).toContain('The pool default has no working line.');
  await store.campaigns.update(id, { message: 'Another text.' });
  voice.speak.mockRejectedValue(new Error('the command failed'));
  pool.free = 2;
  expect(await after(100, 100, 100)).toBe('');
  expect((await campaign()).pauseReason).toContain('the command failed');
  expect(await contacts()).toEqual(Array(4).fill('pending 0'));
});

test('an attempt whose commit was not acknowledged is taken back', async () => {
  const { store, clock, after, contacts } = await running({ maxCalls: 1 }, numbered(1));
  const begin = store.attempts.begin.bind(store.attempts);
  vi.spyOn(store.attempts, 'begin').mockImplementationOnce(async (...given) => {
    await begin(...given);
    throw new Error('connection lost');
  });
  expect([await after(), await contacts()]).toEqual(['', ['pending 0']]);
  // Past the rate's gap first. A try within it sets a timer that races with the store's thread.
  await clock.advance(100);
  expect([await after(), await contacts()]).toEqual(['201', ['calling 1']]);
});

test('an outcome waits for a database that is away, and no call is placed meanwhile', async () => {
  const { store, clock, calls, runner, after, contacts } = await running({ maxCalls: 1 }, numbered(2));
  await after();
  const settle = vi.spyOn(store.attempts, 'settle').mockRejectedValue(new Error('disk full'));
  calls[0]!.finish({ outcome: 'delivered' });
  await clock.advance(5000);
  runner.review();
  expect([await contacts(), calls.length]).toEqual([['calling 1', 'pending 0'], 1]);
  settle.mockRestore();
  await clock.advance(1000);
  await after();
  expect(await contacts()).toEqual(['delivered 1', 'calling 1']);
});
