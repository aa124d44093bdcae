import type { Kysely } from 'kysely';
import { SettingError } from '../util/errors.js';
import type { Database, Tables } from './schema.js';

/** The format's version is the number of these that have run. One that is released never changes. */
const migrations: ((db: Kysely<Tables>) => Promise<void>)[] = [
  async function version1({ schema }) {
    const listed = (name: string) =>
      schema
        .createTable(name)
        .addColumn('seq', 'integer', (column) => column.primaryKey().autoIncrement())
        .addColumn('id', 'text', (column) => column.notNull().unique());
    await listed('accounts')
      .addColumn('username', 'text', (column) => column.notNull())
      .addColumn('domain', 'text', (column) => column.notNull())
      .addColumn('sealed_password', 'text', (column) => column.notNull())
      .addColumn('settings', 'text', (column) => column.notNull())
      .addUniqueConstraint('accounts_identity', ['username', 'domain'])
      .execute();
    await listed('sites')
      .addColumn('settings', 'text', (column) => column.notNull())
      .execute();
    await listed('calls')
      .addColumn('started_at', 'bigint', (column) => column.notNull())
      .addColumn('ended_at', 'bigint')
      .addColumn('record', 'text', (column) => column.notNull())
      .execute();
    await schema.createIndex('calls_ended_at').on('calls').column('ended_at').execute();
    await schema
      .createTable('charges')
      .addColumn('id', 'text', (column) => column.primaryKey())
      .addColumn('site', 'text', (column) => column.notNull())
      .addColumn('address', 'text', (column) => column.notNull())
      .addColumn('started_at', 'bigint', (column) => column.notNull())
      .addColumn('ends_at', 'bigint', (column) => column.notNull())
      .addColumn('open', 'integer', (column) => column.notNull())
      .execute();
  },
];

/** All in one transaction, which kysely's own migrator does not use on SQLite. */
export async function migrate(db: Database): Promise<void> {
  await db.schema
    .createTable('meta')
    .ifNotExists()
    .addColumn('name', 'text', (column) => column.primaryKey())
    .addColumn('value', 'text', (column) => column.notNull())
    .execute();
  await db.transaction().execute(async (tx) => {
    // Writing first takes the lock, so two processes that start together cannot both migrate.
    const { value } = await tx
      .insertInto('meta')
      .values({ name: 'version', value: '0' })
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ name: 'version' }))
      .returning('value')
      .executeTakeFirstOrThrow();
    if (Number(value) > migrations.length) {
      throw new SettingError(
        `RINGDOWN_DATA_DIR: the database has format ${value}, from a newer Ringdown; this one reads up to ${migrations.length}.`,
      );
    }
    for (const migration of migrations.slice(Number(value))) await migration(tx);
    await tx
      .updateTable('meta')
      .set({ value: `${migrations.length}` })
      .where('name', '=', 'version')
      .execute();
  });
}
