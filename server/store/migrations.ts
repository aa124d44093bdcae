import { SettingError } from '../util/errors.js';
import { isPostgres, requireUnicode, takeTurn } from './dialect.js';
import { campaigns } from './migrations/campaigns.js';
import { first } from './migrations/first.js';
import { gateways } from './migrations/gateways.js';
import { menus } from './migrations/menus.js';
import { recordings } from './migrations/recordings.js';
import type { Migration } from './migrations/tables.js';
import type { Database } from './schema.js';

/** The format's version is the number of these that have run. One that is released never changes. */
// prettier-ignore
const migrations: Migration[] = [
  first,
  gateways,
  menus,
  campaigns,
  recordings,
];

/** All in one transaction, which kysely's own migrator does not use on SQLite. */
export async function migrate(db: Database): Promise<void> {
  await db.transaction().execute(async (tx) => {
    // Of processes that start together, only the first migrates.
    await takeTurn(tx, 'migrations');
    await tx.schema
      .createTable('meta')
      .ifNotExists()
      .addColumn('name', 'text', (column) => column.primaryKey())
      .addColumn('value', 'text', (column) => column.notNull())
      .execute();
    const row = await tx.selectFrom('meta').select('value').where('name', '=', 'version').executeTakeFirst();
    const version = Number(row?.value ?? 0);
    if (version > migrations.length) {
      throw new SettingError(
        `${isPostgres(db) ? 'RINGDOWN_DATABASE_URL' : 'RINGDOWN_DATA_DIR'}: the database has format ${version}, from a newer Ringdown; this one reads up to ${migrations.length}.`,
      );
    }
    if (version === migrations.length) return;
    if (version === 0) await requireUnicode(tx);
    for (const migration of migrations.slice(version)) await migration(tx);
    const value = `${migrations.length}`;
    await tx
      .insertInto('meta')
      .values({ name: 'version', value })
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
      .execute();
  });
}
