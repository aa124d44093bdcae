import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import type { CampaignPatch } from '../../../protocol/campaigns.js';
import type { Store } from '../store.js';
import { onBothDatabases } from '../testing/databases.js';
import type { Attempt } from './attempts.js';
import { isSameNumber } from './do-not-call.js';

const start = Date.UTC(2030, 0, 1);
const list = (count: number, first = 1000) =>
  Array.from({ length: count }, (_, n) => ({ number: `${first + n}`, message: `Row ${n}` }));

async function running(store: Store, contacts: number, settings: CampaignPatch = {}) {
  const { id } = await store.campaigns.add({ name: 'Spring', mode: 'message', ...settings }, start);
  await store.contacts.add(id, list(contacts));
  await store.campaigns.start(id);
  for (const gateway of ['a', 'b']) await store.owners.join(gateway, 60_000, '{}');
  const campaign = () => store.campaigns.get(id);
  const queue = async () => store.attempts.queue(await campaign(), 100);
  let now = start;
  const dialling = (gateway: string) => ({ callId: randomUUID(), gateway, now: (now += 1000) });
  const begin = async (gateway: string) =>
    (await store.attempts.begin((await queue())[0]!, dialling(gateway))) as Attempt;
  const shown = async () => (await store.contacts.page(await campaign(), { limit: 100 })).items;
  return { id, campaign, queue, dialling, begin, shown };
}

onBothDatabases((newStore) => {
  test('an import that fails halfway leaves nothing, and the next one finds the duplicates', async () => {
    const store = await newStore();
    const { id, campaign, queue, shown } = await running(store, 2);
    const broken = [...list(1200, 5000), { number: '9', message: null! }];
    await expect(store.contacts.add(id, broken)).rejects.toThrow();
    expect([(await shown()).length, (await queue()).length]).toEqual([2, 2]);
    expect(await store.contacts.counts(await campaign())).toMatchObject({
      contacts: 2,
      remaining: 2,
      outcomes: { pending: 2 },
    });
    expect(await store.contacts.known(await campaign(), broken)).toEqual([]);

    expect(await store.contacts.add(id, [...list(600, 5000), ...list(1)])).toEqual(new Set(['1000']));
    const page = await store.contacts.page(await campaign(), { limit: 2, after: 2, search: '55 9' });
    expect(page).toMatchObject({ items: [{ number: '5559' }, { number: '5590' }], next: '593' });
    await store.campaigns.remove(id, { force: false });
    expect(await store.db.selectFrom('contacts').selectAll().execute()).toEqual([]);
  });

  test('of two imports at once, each is whole or absent', async () => {
    const store = await newStore();
    const { id, campaign } = await running(store, 1);
    const results = await Promise.allSettled(
      [5000, 8000].map((first) => store.contacts.add(id, list(1500, first))),
    );
    const done = results.filter(({ status }) => status === 'fulfilled').length;
    expect(done).toBeGreaterThan(0);
    expect((await store.contacts.counts(await campaign())).outcomes.pending).toBe(1 + 1500 * done);
  });

  test('gateways that race get each contact once, and keep one cap and one rate', async () => {
    const store = await newStore();
    const { id, queue, dialling } = await running(store, 5, { maxCalls: 3, callsPerMinute: 120 });
    const contacts = await queue();
    const race = async (row: number) => {
      const { now } = dialling('a');
      const tries = ['a', 'b', 'a', 'b'].map((gateway) =>
        store.attempts.begin(contacts[row]!, { callId: randomUUID(), gateway, now }),
      );
      return {
        now,
        results: (await Promise.all(tries))
          .map((result) => (typeof result === 'string' ? result : 'won'))
          .sort(),
      };
    };
    const { now, results } = await race(0);
    expect(results).toEqual(['taken', 'taken', 'taken', 'won']);
    expect(await store.attempts.begin(contacts[1]!, { callId: 'x', gateway: 'b', now: now + 499 })).toBe(
      'too-soon',
    );
    await race(1);
    await race(2);
    expect((await race(3)).results).toEqual(Array(4).fill('full'));
    await expect(store.campaigns.remove(id, { force: false })).rejects.toThrow('live calls');
  });

  test('a gateway that was frozen cannot dial, and its attempt is not made again', async () => {
    const store = await newStore();
    const { id, queue, dialling, begin, shown } = await running(store, 3);
    const [fence] = await store.owners.claim('a', ['campaign']);
    const [sent, unsent] = [await begin('a'), await begin('a')];
    expect(await store.attempts.recover(start)).toBe(0);
    await store.owners.leave('a');
    await store.owners.claim('b', ['campaign']);
    expect(await store.attempts.recover(start)).toBe(2);
    expect((await queue()).map(({ number }) => number)).toEqual(['1002']);
    expect(await begin('a')).toBe('stopped');
    expect(await store.attempts.begin((await queue())[0]!, { ...dialling('b'), fence })).toBe('stopped');
    await store.attempts.settle(await begin('b'), { outcome: 'delivered' }, start);
    expect(await store.campaigns.finishIfDone(id)).toBe(true);
    expect((await shown()).map(({ outcome }) => outcome)).toEqual([
      'interrupted',
      'interrupted',
      'delivered',
    ]);

    // Awake, it knows better.
    await store.attempts.settle(sent, { outcome: 'delivered' }, start);
    await store.attempts.undo(unsent);
    expect(await shown()).toMatchObject([
      { outcome: 'delivered', attempts: 1 },
      { outcome: 'pending', attempts: 0 },
      {},
    ]);
    expect((await store.campaigns.get(id)).state).toBe('running');
  });

  test('new retry rules apply to the outcomes so far', async () => {
    const store = await newStore();
    const { id, campaign, begin, shown } = await running(store, 2);
    await store.attempts.settle(await begin('a'), { outcome: 'busy' }, start);
    await store.attempts.settle(await begin('a'), { outcome: 'interrupted' }, start);
    const next = async () => (await shown()).map(({ nextAttemptAt }) => nextAttemptAt?.slice(11, 16));
    expect(await next()).toEqual(['00:15', undefined]);
    await store.campaigns.update(id, { retries: { busy: { times: 0, afterSeconds: 1 } } });
    expect(await store.campaigns.finishIfDone(id)).toBe(true);
    await store.campaigns.update(id, { retries: { interrupted: { times: 1, afterSeconds: 60 } } });
    expect([await next(), (await campaign()).state]).toEqual([[undefined, '00:01'], 'paused']);
  });

  test('hours put contacts off, and the do-not-call list is asked as the attempt begins', async () => {
    const store = await newStore();
    const { id, campaign, queue, dialling, shown } = await running(store, 2);
    const [first] = await queue();
    expect(await store.attempts.putOff(await campaign(), new Map([[start + 60_000, [2]]]))).toBe(true);
    expect(await store.doNotCall.add(['1000', '+12025550142'], 'admin', start)).toBe(2);
    expect(await store.attempts.begin(first!, dialling('a'))).toBe('do-not-call');
    expect(await shown()).toMatchObject([
      { outcome: 'do-not-call', attempts: 0 },
      { nextAttemptAt: '2030-01-01T00:01:00.000Z' },
    ]);
    expect([await store.doNotCall.has('2025550142'), await store.doNotCall.has('1001')]).toEqual([
      true,
      false,
    ]);
    expect(await store.doNotCall.page({ limit: 1, search: '+1 202' })).toMatchObject({
      total: 1,
      next: null,
    });
    await store.campaigns.countAnswer(id, { abandoned: true });
    expect(await campaign()).toMatchObject({ answered: 1, abandoned: 1 });
  });
});

test.each([
  ['+12025550142', '12025550142', true],
  ['+36301234567', '06301234567', true],
  ['+442079460000', '02079460000', true],
  ['+4512345678', '12345678', true],
  ['+442079460000', '011442079460000', true],
  ['+12025550142', '+13035550142', false],
  ['+12025550142', '3035550142', false],
  ['+12025550142', '0142', false],
])('%s and %s are the same number: %s', (a, b, same) => {
  expect([isSameNumber(a, b), isSameNumber(b, a)]).toEqual([same, same]);
});
