import type { CreateTableBuilder, Kysely } from 'kysely';
import { SettingError } from '../util/errors.js';
import type { Database, Tables } from './schema.js';

/** The format's version is the number of these that have run. One that is released never changes. */
const migrations: ((db: Kysely<Tables>) => Promise<void>)[] = [
  async function version1({ schema }) {
    /** No column is null unless its name ends in "?". `listed` adds `seq` and a unique `id`. */
    const create = (name: string, key: string, columns: Record<string, 'text' | 'bigint' | 'integer'>) => {
      let table: CreateTableBuilder<string, string> = schema.createTable(name);
      if (key === 'listed') {
        table = table
          .addColumn('seq', 'integer', (column) => column.primaryKey().autoIncrement())
          .addColumn('id', 'text', (column) => column.notNull().unique());
      }
      for (const [written, type] of Object.entries(columns)) {
        table = table.addColumn(written.replace('?', ''), type, (column) => {
          if (written === key) return column.primaryKey();
          return written.endsWith('?') ? column : column.notNull();
        });
      }
      return table.execute();
    };
    const index = (table: string, ...columns: string[]) =>
      schema
        .createIndex([table, ...columns].join('_'))
        .on(table)
        .columns(columns);

    await create('accounts', 'listed', {
      username: 'text',
      domain: 'text',
      sealed_password: 'text',
      settings: 'text',
    });
    await index('accounts', 'username', 'domain').unique().execute();
    await create('sites', 'listed', { settings: 'text' });
    await create('calls', 'listed', {
      site: 'text',
      direction: 'text',
      state: 'text',
      numbers: 'text',
      started_at: 'bigint',
      'ended_at?': 'bigint',
      record: 'text',
    });
    await index('calls', 'started_at', 'state').execute();
    await index('calls', 'ended_at').execute();
    await create('sip_traces', 'call_id', { call_id: 'text', messages: 'text' });
    await create('charges', 'id', {
      id: 'text',
      site: 'text',
      address: 'text',
      started_at: 'bigint',
      ends_at: 'bigint',
      open: 'integer',
    });
    await create('pool_samples', 'at', {
      at: 'bigint',
      lines: 'integer',
      leased: 'integer',
      waiting: 'integer',
    });
    for (const name of ['pools', 'callbacks', 'webhooks', 'deliveries', 'tokens', 'sessions', 'audit']) {
      await create(name, 'listed', { at: 'bigint', tag: 'text', record: 'text' });
      await index(name, 'tag', 'at').execute();
    }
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
    // Two processes that start together take turns here, so only the first migrates.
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
