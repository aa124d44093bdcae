import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { accountPatchSchema, newAccountSchema } from '../../protocol/accounts.js';
import { openStore, type Store } from './store.js';

const password = 'a password to look for';
const account = (username: string) =>
  newAccountSchema.parse({ username, password, domain: 'PBX.example', proxy: 'edge' });
let dataDir: string;
let store: Store;

beforeEach(async () => {
  dataDir = mkdtempSync(join(tmpdir(), 'ringdown-store-'));
  store = await openStore({ dataDir });
});

afterEach(async () => {
  await store.close();
  rmSync(dataDir, { recursive: true });
});

test('a password is in no file, and comes back after a restart', async () => {
  await store.accounts.add(account('0802'));
  for (const file of readdirSync(dataDir)) {
    expect(readFileSync(join(dataDir, file)).includes(password)).toBe(false);
    expect(statSync(join(dataDir, file)).mode & 0o077).toBe(0);
  }
  await store.close();
  store = await openStore({ dataDir });
  expect(await store.accounts.all()).toMatchObject([{ username: '0802', domain: 'pbx.example', password }]);
});

test('another key, or a newer format, stops the start', async () => {
  await store.accounts.add(account('801'));
  await expect(openStore({ dataDir, secretKey: 'x'.repeat(32) })).rejects.toThrow(/^RINGDOWN_SECRET_KEY: /);
  const sqlite = new Sqlite(join(dataDir, 'ringdown.db'));
  sqlite.exec("update meta set value = '999' where name = 'version'");
  sqlite.close();
  await expect(openStore({ dataDir })).rejects.toThrow(/format 999, from a newer Ringdown/);
});

test('a twin is refused and changes nothing', async () => {
  await store.accounts.add(account('801'));
  const { id } = await store.accounts.add(account('802'));
  const revision = await store.meta.get('revision');
  await expect(store.accounts.add(account('801'))).rejects.toThrow(/801 at pbx.example exists already/);
  await expect(store.accounts.update(id, { username: '801' })).rejects.toThrow(/exists already/);
  expect(await store.meta.get('revision')).toBe(revision);
});

test('a patch changes only what it names, and null clears', async () => {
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
