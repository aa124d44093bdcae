/** The thread that holds the database file. */
import { parentPort, workerData } from 'node:worker_threads';
import Sqlite from 'libsql';
import { messageOf } from '../util/errors.js';

export interface Query {
  sql: string;
  parameters: readonly unknown[];
}

export type Reply = { rows: unknown[] } | { error: string };

let database: Sqlite.Database | undefined;

function open(): Sqlite.Database {
  const opened = new Sqlite(workerData as string);
  opened.exec('PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
  return opened;
}

function run({ sql, parameters }: Query): Reply {
  try {
    const statement = (database ??= open()).prepare(sql);
    if (statement.reader) return { rows: statement.all(parameters) };
    statement.run(parameters);
    return { rows: [] };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

parentPort?.on('message', (query: Query | 'close') => {
  if (query !== 'close') return parentPort?.postMessage(run(query));
  database?.close();
  parentPort?.close();
});
