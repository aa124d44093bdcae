import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { accountPatchSchema, newAccountSchema } from '../../protocol/accounts.js';
import { openStore } from './store.js';
import { newInstallation, onBothDatabases, openForTest } from './testing/databases.js';

const password = 'a password to look for';
const account = (username: string) =>
  newAccountSchema.parse({ username, password, domain: 'PBX.example', proxy: 'edge' });

test('a password is in no file, and comes back after a restart', async () => {
  const { dataDir } = await newInstallation('SQLite');
  const store = await openStore({ dataDir });
  await store.accounts.add(account('0802'));
  for (const file of readdirSync(dataDir)) {
    expect(readFileSync(join(dataDir, file)).includes(password)).toBe(false);
    expect(statSync(join(dataDir, file)).mode & 0o077).toBe(0);
  }
  await store.close();
  const { accounts } = await openForTest({ dataDir });
  expect(await accounts.all()).toMatchObject([{ username: '0802', domain: 'pbx.example', password }]);
});

onBothDatabases((newStore, kind) => {
  test('another key, or a newer format, stops the start', async () => {
    const config = await newInstallation(kind);
    const store = await openForTest(config);
    await store.accounts.add(account('801'));
    await expect(openStore({ ...config, secretKey: 'x'.repeat(32) })).rejects.toThrow(
      /^RINGDOWN_SECRET_KEY: /,
    );
    await store.db.updateTable('meta').set({ value: '999' }).where('name', '=', 'version').execute();
    await expect(openStore(config)).rejects.toThrow(/format 999, from a newer Ringdown/);
  });

  test('a twin is refused and changes nothing', async () => {
    const store = await newStore();
    await store.accounts.add(account('801'));
    const { id } = await store.accounts.add(account('802'));
    const revision = await store.meta.get('revision');
    await expect(store.accounts.add(account('801'))).rejects.toThrow(/801 at pbx.example exists already/);
    await expect(store.accounts.update(id, { username: '801' })).rejects.toThrow(/exists already/);
    expect(await store.meta.get('revision')).toBe(revision);
  });

  test('a patch changes only what it names, and null clears', async () => {
    const store = await newStore();
    const { id } = await store.accounts.add({ ...account('801'), codec: 'PCMA' });
    await store.accounts.update(id, accountPatchSchema.parse({ displayName: 'Desk' }));
    expect(await store.accounts.all()).toMatchObject([
      { codec: 'PCMA', proxy: 'edge', displayName: 'Desk', password },
    ]);
    await store.accounts.update(id, accountPatchSchema.parse({ proxy: null }));
    expect(await store.accounts.get(id)).not.toHaveProperty('proxy');
    const site = await store.sites.update('default', () => ({ limits: { maxCallSeconds: 60 } }));
    expect(site.limits).toMatchObject({ maxCallSeconds: 60, connectionsPerAddress: 5 });
  });

  test('calls are paged newest first, and one that was live at a crash is ended', async () => {
    const store = await newStore();
    for (const id of ['a', 'b', 'c']) {
      await store.calls.save({
        id,
        site: 's',
        direction: 'out',
        from: '1',
        to: '2',
        state: 'in-call',
        startedAt: new Date().toISOString(),
      });
    }
    await store.calls.closeInterrupted();
    const first = await store.calls.page({ limit: 2 });
    const second = await store.calls.page({ limit: 2, after: Number(first.next) });
    expect([...first.items, ...second.items].map(({ id, state }) => id + state)).toEqual([
      'cerror',
      'berror',
      'aerror',
    ]);
    expect(second.next).toBeNull();
  });

  test('changes made at the same moment are all kept', async () => {
    const store = await newStore();
    await store.webhooks.add({ id: 'w', url: 'http://a/', events: [], enabled: true });
    const twins = await Promise.allSettled([
      store.accounts.add(account('801')),
      store.accounts.add(account('801')),
    ]);
    expect(twins.flatMap((twin) => (twin.status === 'rejected' ? twin.reason.message : []))).toEqual([
      expect.stringContaining('exists already'),
    ]);
    await Promise.all([
      store.meta.changeSettings({ retentionDays: 7 }),
      store.meta.changeSettings({ guideDone: true }),
      store.webhooks.update('w', { enabled: false }),
      store.webhooks.update('w', { url: 'http://b/' }),
    ]);
    expect(await store.meta.settings()).toMatchObject({ retentionDays: 7, guideDone: true });
    expect(await store.webhooks.get('w')).toMatchObject({ enabled: false, url: 'http://b/' });
  });

  test('calls are found by any text that a caller sends, and counted for the charts', async () => {
    const store = await newStore();
    const at = Date.UTC(2030, 0, 1);
    const call = {
      site: 's',
      direction: 'in',
      to: '2',
      state: 'busy',
      startedAt: new Date(at + 5).toISOString(),
    } as const;
    await store.calls.save({ ...call, id: 'a', from: 'Zoë_100%' });
    await store.calls.save({ ...call, id: 'b', from: 'zoëx100\0' });
    expect((await store.calls.page({ limit: 9, search: 'ZOË_100%' })).items).toMatchObject([{ id: 'a' }]);
    expect((await store.calls.get('b')).from).toBe('zoëx100\0');
    await expect(store.calls.get('\0')).rejects.toThrow(/There is no call/);
    expect(await store.calls.counts(at, 60_000)).toEqual([{ bucket: at, state: 'busy', count: 2 }]);
    for (const leased of [1, 2]) await store.samples.save({ at: at + leased, lines: 3, leased, waiting: 0 });
    expect(await store.samples.peaks(at, 60_000)).toEqual([{ bucket: at, lines: 3, leased: 2, waiting: 0 }]);
  });
});
