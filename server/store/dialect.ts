/** The few things that SQLite and PostgreSQL spell differently. */
import { PostgresAdapter, sql, type RawBuilder, type SelectQueryBuilder } from 'kysely';
import type { Database } from './schema.js';

export const isPostgres = (db: Database): boolean => db.getExecutor().adapter instanceof PostgresAdapter;

/** In another encoding, the first name with a foreign letter would fail to be stored. SQL_ASCII keeps any bytes. */
export async function requireUnicode(db: Database): Promise<void> {
  if (!isPostgres(db)) return;
  const { rows } = await sql<{ server_encoding: string }>`show server_encoding`.execute(db);
  const encoding = rows[0]?.server_encoding;
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII')
    throw new Error(`its encoding is ${encoding}. Make one with the encoding UTF8`);
}

/** In ms, by the database's clock: the one clock that all gateways have in common. */
export function databaseTime(db: Database): RawBuilder<number> {
  return isPostgres(db)
    ? sql<number>`cast(extract(epoch from clock_timestamp()) * 1000 as bigint)`
    : sql<number>`cast((julianday('now') - 2440587.5) * 86400000 as integer)`;
}

/**
 * For `$call`: locks the selected rows until the transaction ends. `skip` passes over those that another has locked,
 * and `share` only keeps them from changing. SQLite needs none of it, since it has one writer at a time.
 */
export function locked(db: Database, how: 'update' | 'skip' | 'share' = 'update') {
  return <D, T extends keyof D, O>(query: SelectQueryBuilder<D, T, O>): SelectQueryBuilder<D, T, O> => {
    if (!isPostgres(db)) return query;
    if (how === 'share') return query.forShare();
    return how === 'skip' ? query.forUpdate().skipLocked() : query.forUpdate();
  };
}

/** Transactions that name the same thing take turns, as all of them do on SQLite. */
export async function takeTurn(tx: Database, name: string): Promise<void> {
  if (isPostgres(tx)) await sql`select pg_advisory_xact_lock(hashtextextended(${name}, 0))`.execute(tx);
}

/** Joins the transaction that `db` is, or begins one. */
export function inTransaction<T>(db: Database, work: (tx: Database) => Promise<T>): Promise<T> {
  return db.isTransaction ? work(db) : db.transaction().execute(work);
}
