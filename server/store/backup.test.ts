import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { backUp, restore, type Installation } from './backup.js';
import { openStore } from './store.js';

const folder = mkdtempSync(join(tmpdir(), 'ringdown-backup-'));
const at = (...names: string[]) => join(folder, ...names);
const original = { dataDir: at('original') };
const keyOf = (name: string) => readFileSync(at(name, 'secret.key'), 'utf8').trim();

async function passwordsIn(installation: Installation, add?: string) {
  const store = await openStore(installation);
  if (add)
    await store.accounts.add(newAccountSchema.parse({ username: add, password: add, domain: 'pbx.test' }));
  const accounts = await store.accounts.all();
  await store.close();
  return accounts.map(({ password }) => password);
}

beforeAll(async () => {
  await passwordsIn(original, 'first');
  await backUp(original, at('plain.db'));
  await backUp(original, at('keyed.db'), { withKey: true });
});
afterAll(() => rmSync(folder, { recursive: true }));

test('a backup has no key unless asked, and a restore says which one it needs', async () => {
  const secretKey = keyOf('original');
  expect(readFileSync(at('plain.db'), 'latin1')).not.toContain(secretKey);
  const dataDir = at('bare');
  await expect(restore(at('plain.db'), { dataDir })).rejects.toThrow('holds no key');
  await expect(restore(at('plain.db'), { dataDir, secretKey: 'x'.repeat(32) })).rejects.toThrow(
    'another key',
  );
  expect(readdirSync(dataDir)).toEqual(['gateway.lock']);
  expect(await restore(at('plain.db'), { dataDir, secretKey })).toBeUndefined();
  expect(await passwordsIn({ dataDir, secretKey })).toEqual(['first']);
});

test('a backup with its key replaces another installation, which is kept whole', async () => {
  const other = { dataDir: at('other') };
  await passwordsIn(other, 'second');
  await expect(restore(at('keyed.db'), { ...other, secretKey: keyOf('other') })).rejects.toThrow('Unset it');
  const aside = await restore(at('keyed.db'), other);
  expect([await passwordsIn(other), await passwordsIn({ dataDir: aside! })]).toEqual([['first'], ['second']]);
  await backUp(other, at('again.db'));
  expect(readFileSync(at('again.db'), 'latin1')).not.toContain(keyOf('original'));
});

test('a file that is cut short, empty or no database changes nothing', async () => {
  const whole = readFileSync(at('plain.db'));
  for (const [bytes, cause] of [
    [whole.subarray(0, whole.length / 2), /damaged|malformed/],
    ['', 'not a Ringdown database'],
    ['username,password\n'.repeat(100), 'not a database'],
  ] as const) {
    writeFileSync(at('bad.db'), bytes);
    await expect(restore(at('bad.db'), original)).rejects.toThrow(cause);
  }
  await expect(restore(folder, original)).rejects.toThrow('is a folder');
  expect(await passwordsIn(original)).toEqual(['first']);
});

test('a backup overwrites nothing, and makes no database where there is none', async () => {
  await expect(backUp(original, at('plain.db'))).rejects.toThrow('exists already');
  for (const file of [at('missing', 'a.db'), at('missing/'), at('plain.db', 'a.db')])
    await expect(backUp(original, file)).rejects.toThrow('no folder');
  await expect(backUp({ dataDir: at('typo') }, at('a.db'))).rejects.toThrow('has no database');
  expect(readdirSync(folder).filter((name) => /typo|draft|a\.db/.test(name))).toEqual([]);
});
