import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { DatabaseAwayError } from '../util/errors.js';
import { copyStore } from './copy.js';
import { createTable } from './migrations/tables.js';
import { keyInFolder } from './secrets.js';
import { openStore } from './store.js';
import { newInstallation, openForTest, testPostgres } from './testing/databases.js';

const account = (username: string) => newAccountSchema.parse({ username, password: 'secret', domain: 'pbx' });

test('of first starts at the same moment with different keys, only those with one key go on', async () => {
  const config = await newInstallation('PostgreSQL');
  const starts = await Promise.allSettled(
    [...'aabb'].map((letter) => openForTest({ ...config, secretKey: letter.repeat(32) })),
  );
  const results = starts
    .map((start) => (start.status === 'fulfilled' ? 'ok' : start.reason.message.split(':')[0]))
    .join();
  expect(results).toMatch(/^(ok,ok(,RINGDOWN_SECRET_KEY){2}|(RINGDOWN_SECRET_KEY,){2}ok,ok)$/);
  await expect(openStore({ ...config, secretKey: undefined })).rejects.toThrow(
    /must be the same on every gateway/,
  );
  expect(existsSync(join(config.dataDir, 'secret.key')), 'no useless key is made').toBe(false);
});

test('a database that cannot be used is named, without its password', async () => {
  const config = await newInstallation('PostgreSQL');
  const databaseUrl = config.databaseUrl!.replace('ringdown@', 'ringdown:hunter2@').replace('/test', '/none');
  await expect(openStore({ ...config, databaseUrl })).rejects.toThrow(
    /^RINGDOWN_DATABASE_URL: cannot use the database: database "none\d+" does not exist\.$/,
  );
});

test.each([
  ['create database %s encoding LATIN1 template template0', '', /encoding is LATIN1. Make one with/],
  ['create database %s', 'create table accounts (id integer)', /exists. Give Ringdown an empty database/],
])('a database that is unfit is refused at the first start (%#)', async (create, fill, refusal) => {
  const [config, postgres] = [await newInstallation('PostgreSQL'), await testPostgres()];
  const name = new URL(config.databaseUrl!).pathname.slice(1);
  await postgres.query(`drop database ${name}`);
  await postgres.query(create.replace('%s', name));
  await postgres.query(fill, config.databaseUrl);
  await expect(openStore(config)).rejects.toThrow(refusal);
});

test('a write is refused while the server is down, and the store works again when it is back', async () => {
  const [store, postgres] = [await openForTest(await newInstallation('PostgreSQL')), await testPostgres()];
  await postgres.stop();
  const refusal = await store.accounts.add(account('801')).catch((error) => error);
  await postgres.start();
  expect(refusal).toBeInstanceOf(DatabaseAwayError);
  await store.accounts.add(account('802'));
  expect(await store.accounts.all()).toMatchObject([{ username: '802' }]);
});

test('a copy has every row of every table, goes on counting, and is made into an empty database only', async () => {
  const [from, to] = [await newInstallation('SQLite'), await newInstallation('PostgreSQL')];
  const [source, target] = [await openForTest(from), await openForTest(to)];
  const dbs: any[] = [source.db, target.db];
  for (const db of dbs)
    await createTable(db, 'later', ['id', 'part'], { id: 'text', part: 'integer', bytes: 'binary' });
  const parts = Array.from({ length: 45 }, (_, part) => ({
    id: 'é',
    part,
    bytes: Buffer.from([0, part, 255]),
  }));
  await dbs[0].insertInto('later').values(parts).execute();
  await source.accounts.putMany(() => Array.from({ length: 600 }, (_, index) => account(`${index}`)));
  await source.sites.update('default', () => ({ allowedNumbers: ['1XX'] }));
  await source.meta.set('admin-password', 'a hash');
  await source.charges.save({
    id: 'c',
    site: 's',
    address: 'a',
    startedAt: 1,
    endsAt: Date.now(),
    open: false,
  });

  expect(Object.fromEntries(await copyStore(source, target.db))).toMatchObject({ accounts: 600, later: 45 });
  for (const { name } of await source.db.introspection.getTables()) {
    const rowsOf = async (db) =>
      (await db.selectFrom(name).selectAll().execute())
        .filter((row) => row.name !== 'key-check')
        .map((row) => JSON.stringify(row))
        .sort();
    expect(await rowsOf(dbs[1]), name).toEqual(await rowsOf(dbs[0]));
  }
  const copy = await openForTest({ ...to, secretKey: keyInFolder(from.dataDir) });
  await copy.accounts.add(account('new'));
  expect((await copy.accounts.listed()).at(-1)).toMatchObject({ seq: 601, account: { password: 'secret' } });
  await expect(copyStore(source, target.db)).rejects.toThrow(/has data already/);
  expect(await copy.accounts.all()).toHaveLength(601);
});
