/** What a migration makes tables with, so that they are the same on both databases. */
import { sql, type CreateIndexBuilder, type CreateTableBuilder } from 'kysely';
import { isPostgres } from '../dialect.js';
import type { Database } from '../schema.js';

export type Migration = (db: Database) => Promise<void>;

/** `bigint` reads as a number, and `binary` as a Buffer. There is no boolean: store 0 or 1. */
export type ColumnType = 'text' | 'integer' | 'bigint' | 'double precision' | 'binary';

function typeIn(db: Database, type: ColumnType) {
  if (type === 'binary') return isPostgres(db) ? 'bytea' : 'blob';
  // Sorts by bytes, as SQLite does, whatever the server's locale.
  return type === 'text' && isPostgres(db) ? sql`text collate "C"` : type;
}

/**
 * No column is null unless its name ends in "?". `key` names the columns of the primary key, or is `listed`,
 * which adds a `seq` that counts up and a unique `id`.
 */
export function createTable(
  db: Database,
  name: string,
  key: string | string[],
  columns: Record<string, ColumnType>,
): Promise<void> {
  let table: CreateTableBuilder<string, string> = db.schema.createTable(name);
  if (key === 'listed') {
    table = isPostgres(db)
      ? table.addColumn('seq', 'bigserial', (column) => column.primaryKey())
      : table.addColumn('seq', 'integer', (column) => column.primaryKey().autoIncrement());
    table = table.addColumn('id', typeIn(db, 'text'), (column) => column.notNull().unique());
  }
  for (const [written, type] of Object.entries(columns)) {
    table = table.addColumn(written.replace('?', ''), typeIn(db, type), (column) => {
      if (written === key && key !== 'listed') return column.primaryKey();
      return written.endsWith('?') ? column : column.notNull();
    });
  }
  return (Array.isArray(key) ? table.addPrimaryKeyConstraint(`${name}_key`, key) : table).execute();
}

/** Still to be executed, so that it can be made `unique()` first. */
export function index(db: Database, table: string, ...columns: string[]): CreateIndexBuilder<string> {
  return db.schema
    .createIndex([table, ...columns].join('_'))
    .on(table)
    .columns(columns);
}

/** A table for `Records`. */
export async function createRecordTable(db: Database, name: string): Promise<void> {
  await createTable(db, name, 'listed', { at: 'bigint', tag: 'text', record: 'text' });
  await index(db, name, 'tag', 'at').execute();
}

/** It is null in the rows that exist. */
export function addColumn(db: Database, table: string, name: string, type: ColumnType): Promise<void> {
  return db.schema.alterTable(table).addColumn(name, typeIn(db, type)).execute();
}
