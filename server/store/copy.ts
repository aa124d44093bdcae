import { sql, type Kysely, type TableMetadata } from 'kysely';
import { SettingError } from '../util/errors.js';
import { databaseTime, takeTurn } from './dialect.js';
import { Meta } from './meta.js';
import { keyCheckOf } from './opening.js';
import type { Database } from './schema.js';
import type { Store } from './store.js';

type Row = Record<string, unknown>;
type AnyTables = Kysely<Record<string, Row>>;

const untyped = (db: Database): AnyTables => db as unknown as AnyTables;

/** They tell of processes that run, and not of the installation. */
const notCopied = ['gateways', 'ownerships'];
/** What a gateway writes just by having been started. */
const madeByAStart = [...notCopied, 'meta', 'pools', 'sites', 'pool_samples'];

async function refuseIfUsed(target: Database, tables: string[]): Promise<void> {
  const running = target.selectFrom('gateways').select('id').where('expires_at', '>', databaseTime(target));
  if (await running.executeTakeFirst())
    throw new SettingError('RINGDOWN_DATABASE_URL: a gateway is running on this database. Stop it first.');
  let used = (await new Meta(target).get('revision')) && 'settings';
  for (const table of tables.filter((name) => !madeByAStart.includes(name))) {
    if (
      await untyped(target)
        .selectFrom(table)
        .select(sql`1`.as('one'))
        .limit(1)
        .executeTakeFirst()
    )
      used = table;
  }
  if (used)
    throw new SettingError(
      `RINGDOWN_DATABASE_URL: this database has data already (${used}). Copy into an empty one.`,
    );
}

async function copyTable(
  { name, columns }: TableMetadata,
  source: Database,
  target: Database,
): Promise<number> {
  const rowsAtOnce = columns.some(({ dataType }) => /blob/i.test(dataType)) ? 20 : 250;
  let [copied, after] = [0, Number.MIN_SAFE_INTEGER];
  await untyped(target).deleteFrom(name).execute();
  for (;;) {
    const rows = await untyped(source)
      .selectFrom(name)
      .selectAll()
      .select('rowid as _place')
      .where('rowid', '>', after)
      .orderBy('rowid')
      .limit(rowsAtOnce)
      .execute();
    if (rows.length === 0) break;
    await untyped(target)
      .insertInto(name)
      .values(rows.map(({ _place, ...row }) => row))
      .execute();
    copied += rows.length;
    after = Number(rows.at(-1)?._place);
  }
  if (copied > 0 && columns.some((column) => column.name === 'seq')) {
    const sequence = sql`pg_get_serial_sequence(${name}, 'seq')`;
    await sql`select setval(${sequence}, max(seq)) from ${sql.table(name)}`.execute(target);
  }
  return copied;
}

/** Copies every table of SQLite into PostgreSQL of the same format, all or nothing. Gives the rows of each. */
export function copyStore(source: Store, target: Database): Promise<Map<string, number>> {
  // The source's transaction keeps other commands from writing meanwhile.
  return source.db.transaction().execute((from) =>
    target.transaction().execute(async (to) => {
      const tables = await from.introspection.getTables();
      const copied = new Map<string, number>();
      await takeTurn(to, 'migrations');
      await refuseIfUsed(
        to,
        tables.map(({ name }) => name),
      );
      await to.deleteFrom('gateways').execute();
      for (const table of tables.filter(({ name }) => !notCopied.includes(name)))
        copied.set(table.name, await copyTable(table, from, to));
      await new Meta(to).set('key-check', keyCheckOf(source.secrets));
      return copied;
    }),
  );
}
