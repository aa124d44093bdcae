import { expect, onTestFinished, test } from 'vitest';
import { stillOwned } from '../store/owners.js';
import { newInstallation, openForTest } from '../store/testing/databases.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { beatMs, Ownership, termMs } from './ownership.js';

/** Each has a clock of its own, which stands still unless the test beats it. */
async function setUp(count: number) {
  const config = await newInstallation('PostgreSQL');
  const gateways = await Promise.all(
    Array.from({ length: count }, async () => {
      const [store, clock] = [await openForTest(config), new FakeClock()];
      const ownership = new Ownership(store.owners, { clock, log: quietLog, shared: true });
      onTestFinished(() => ownership.close());
      await ownership.start();
      const beat = async (times = 1) => {
        for (let done = 0; done < times; done++) {
          const over = new Promise((resolve) => ownership.once('beat', () => resolve(true)));
          await Promise.all([clock.advance(beatMs), over]);
        }
      };
      return { store, clock, ownership, beat };
    }),
  );
  const expireAll = () => gateways[0].store.db.updateTable('gateways').set({ expires_at: 0 }).execute();
  return { gateways, expireAll };
}

test('of gateways that start together and claim the same things, each thing goes to one', async () => {
  const { gateways } = await setUp(3);
  const names = Array.from({ length: 1200 }, (_, index) => `thing:${index}`);
  const claims = await Promise.all(gateways.map(({ ownership }) => ownership.claimAll(names)));
  expect(
    claims
      .flat()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(names.sort());
  await Promise.all(claims.flat().map((claim) => claim.release()));
  expect(await gateways[0].ownership.claimAll(names)).toHaveLength(names.length);
});

test('a frozen gateway loses its claim, and its late write and release change nothing', async () => {
  const {
    gateways: [frozen, other],
    expireAll,
  } = await setUp(2);
  const old = (await frozen.ownership.claim('campaign:1'))!;
  let lost = false;
  old.on('lost', () => (lost = true));
  await other.beat(5);
  expect(await other.ownership.claim('campaign:1')).toBeUndefined();
  await expireAll();
  await other.beat();
  const claim = (await other.ownership.claim('campaign:1'))!;
  expect(claim.fence).toBeGreaterThan(old.fence);

  const { db, owners } = frozen.store;
  const write = db.updateTable('sites').set({ id: 'default' }).where(stillOwned(db, old));
  expect((await write.executeTakeFirst()).numUpdatedRows).toBe(0n);
  await owners.release([old], {});
  await frozen.beat();
  expect([lost, old.held, frozen.ownership.current]).toEqual([true, false, true]);
  expect(await frozen.ownership.claim('campaign:1')).toBeUndefined();
});

test('a claim is in doubt before its row can expire, even if no timer has run', async () => {
  const {
    gateways: [{ ownership, clock }],
  } = await setUp(1);
  const claim = (await ownership.claim('thing'))!;
  const now = clock.now();
  clock.now = () => now + termMs - 1000;
  expect(claim.held).toBe(false);
  expect(await ownership.claim('another')).toBeUndefined();
});

test('the first gateway to reach the database after an outage leaves the others time', async () => {
  const {
    gateways: [first, late],
    expireAll,
  } = await setUp(2);
  const claim = (await late.ownership.claim('thing'))!;
  await first.beat(5);
  const now = first.clock.now.bind(first.clock);
  first.clock.now = () => now() + 60_000;
  await expireAll();
  await first.beat(3);
  await late.beat();
  expect(claim.held).toBe(true);
});

test('a thing is handed to one gateway with a note, or freed if that one has gone', async () => {
  const {
    gateways: [a, b, c],
  } = await setUp(3);
  await (await a.ownership.claim('thing'))!.release({ to: b.ownership.id, note: 'resting' });
  expect(await c.ownership.claim('thing')).toBeUndefined();
  const claim = (await b.ownership.claim('thing'))!;
  expect(claim.note).toBe('resting');
  await a.ownership.close();
  await claim.release({ to: a.ownership.id });
  expect((await c.ownership.claim('thing'))?.held).toBe(true);
});
