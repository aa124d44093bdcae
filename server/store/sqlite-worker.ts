/** The thread that holds the database file. */
import { parentPort, workerData } from 'node:worker_threads';
import Sqlite from 'libsql';
import { messageOf } from '../util/errors.js';

export interface Query {
  sql: string;
  parameters: readonly unknown[];
}

export type Reply = { rows: Record<string, unknown>[]; changes: number } | { error: string };

let database: Sqlite.Database | undefined;

function open(): Sqlite.Database {
  const opened = new Sqlite(workerData as string);
  opened.exec(
    'PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON',
  );
  return opened;
}

function run({ sql, parameters }: Query): Reply {
  try {
    const statement = (database ??= open()).prepare(sql);
    // A Buffer arrives in a thread as a plain Uint8Array.
    const values = parameters.map((value) => (value instanceof Uint8Array ? Buffer.from(value) : value));
    if (!statement.reader) return { rows: [], changes: statement.run(values).changes };
    const rows = statement.all(values) as Record<string, unknown>[];
    return { rows, changes: rows.length };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

parentPort?.on('message', (query: Query | 'close') => {
  if (query !== 'close') return parentPort?.postMessage(run(query));
  database?.close();
  parentPort?.close();
});
