import { expect, onTestFinished, test, vi } from 'vitest';
import { defaultSite, patchSite } from '../../protocol/sites.js';
import { newInstallation, openForTest } from '../store/testing/databases.js';
import { quietLog as log } from '../testing/fakes.js';
import { systemClock as clock } from '../util/clock.js';
import { Notifications } from '../store/notifications.js';
import { Outbox } from './outbox.js';
import { Ownership } from './ownership.js';
import { kind, Peers } from './peers.js';
import { SharedLedger } from './shared-ledger.js';

async function setUp(limits: object) {
  const config = await newInstallation('PostgreSQL');
  const site = patchSite(defaultSite('default'), { limits });
  const start = async () => {
    const store = await openForTest(config);
    const ownership = new Ownership(store.owners, { clock, log, shared: true });
    const notifications = new Notifications(config.databaseUrl!, ownership.id, clock);
    const peers = new Peers({ id: ownership.id, clock, log, notifications });
    const { persist } = new Outbox({ clock, log });
    const ledger = new SharedLedger(store.charges, { ownership, peers, persist, clock, log });
    onTestFinished(
      async () => void (await Promise.all([ownership.close(), peers.close(), notifications.close()])),
    );
    await Promise.all([ownership.start(), notifications.connect(), ledger.load()]);
    return { store, ownership, peers, admit: (address = 'a'): any => ledger.admit(site, address) };
  };
  return [await start(), await start()];
}

test('calls that start at once on two gateways stay within one limit', async () => {
  const gateways = await setUp({ callsAtOnce: 3 });
  const tickets = gateways.flatMap(({ admit }) => [admit(), admit(), admit()]);
  const verdicts = await Promise.all(tickets.map((ticket) => ticket.confirm()));
  expect(verdicts.filter(Boolean)).toEqual(Array(3).fill({ state: 'not-allowed', cause: 'site-busy' }));
  expect(gateways.map(({ admit }) => admit())).toEqual(['site-busy', 'site-busy']);

  for (const ticket of tickets) ticket.release();
  await vi.waitFor(async () =>
    expect(await gateways[0].store.charges.all()).toMatchObject(Array(3).fill({ open: false })),
  );
  for (const { admit } of gateways)
    await vi.waitFor(async () => expect(await admit().confirm()).toBeUndefined());
});

test('a call that ends before it is stored counts on the other gateway, and is not left open', async () => {
  const [one, other] = await setUp({ callsPerHourPerAddress: 1 });
  const ticket = one.admit();
  ticket.release();
  await ticket.confirm();
  const second = other.admit();
  expect(second.confirm ? (await second.confirm()).cause : second).toBe('too-many-calls');
  await vi.waitFor(async () => expect(await other.store.charges.all()).toMatchObject([{ open: false }]));
});

test('a gateway that has been removed places no call, whatever its own clock says', async () => {
  const [removed, other] = await setUp({});
  await removed.admit().confirm();
  await other.store.owners.leave(removed.ownership.id);
  expect(await removed.admit().confirm()).toEqual({ state: 'unavailable', cause: 'no-line' });
  await other.admit().confirm();
  await other.store.charges.closeInterrupted();
  expect((await other.store.charges.all()).map(({ open }) => open).sort()).toEqual([false, true]);
});

test('messages far over the size of a notification arrive whole, also two at once', async () => {
  const [one, other] = await setUp({});
  const echo = kind<string, string>('echo');
  other.peers.on(echo, (text) => text);
  const texts = ['é😀\0'.repeat(20_000), 'x'.repeat(100_000)];
  expect(
    await Promise.all(texts.map((text) => one.peers.ask(other.ownership.id, echo, text, 10_000))),
  ).toEqual(texts);
});
