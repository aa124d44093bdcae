import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import {
  CompiledQuery,
  Kysely,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type DatabaseConnection,
  type Driver,
  type QueryResult,
} from 'kysely';
import { deferred } from '../util/deferred.js';
import { SerialQueue } from '../util/queue.js';
import type { Database } from './schema.js';
import type { Query, Reply } from './sqlite-worker.js';

/** One connection, in a thread of its own: a commit waits for the disk, at times for seconds, and calls must not. */
class WorkerDriver implements Driver, DatabaseConnection {
  private readonly worker: Worker;
  private readonly exited: Promise<unknown>;
  private readonly turns = new SerialQueue();
  private endTurn?: () => void;
  private settle?: (reply: Reply) => void;
  private fault?: string;

  constructor(path: string) {
    this.worker = new Worker(createRequire(import.meta.url).resolve('#sqlite-worker'), { workerData: path });
    this.worker.on('message', (reply: Reply) => this.settle?.(reply));
    this.exited = once(this.worker, 'exit')
      .then(
        () => 'the database is closed',
        (error: Error) => error.message,
      )
      .then((error) => this.settle?.({ error: (this.fault = error) }));
  }

  async init(): Promise<void> {}

  acquireConnection(): Promise<DatabaseConnection> {
    return new Promise((resolve) => {
      void this.turns.run(() => {
        const turn = deferred();
        this.endTurn = turn.resolve;
        resolve(this);
        return turn.promise;
      });
    });
  }

  releaseConnection(): Promise<void> {
    return Promise.resolve(this.endTurn?.());
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const reply = await new Promise<Reply>((resolve) => {
      this.settle = resolve;
      if (this.fault) resolve({ error: this.fault });
      else this.worker.postMessage({ sql, parameters } satisfies Query);
    });
    if ('error' in reply) throw new Error(reply.error);
    for (const row of reply.rows) {
      for (const column in row) {
        const value = row[column];
        if (value instanceof ArrayBuffer) row[column] = Buffer.from(value);
      }
    }
    return { rows: reply.rows as Row[], numAffectedRows: BigInt(reply.changes) };
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery(query);
  }

  /** Takes the write lock at once. Taken later, it fails without waiting if another process has written. */
  async beginTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw('begin immediate'));
  }

  async commitTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw('commit'));
  }

  /** After some errors, such as a full disk, SQLite has rolled back by itself. */
  async rollbackTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw('rollback')).catch(() => undefined);
  }

  /** After the queries that wait. */
  async destroy(): Promise<void> {
    await this.turns.run(() => this.worker.postMessage('close'));
    await this.exited;
  }
}

export function openSqlite(path: string): Database {
  return new Kysely({
    dialect: {
      createDriver: () => new WorkerDriver(path),
      createAdapter: () => new SqliteAdapter(),
      createQueryCompiler: () => new SqliteQueryCompiler(),
      createIntrospector: (db) => new SqliteIntrospector(db),
    },
  });
}
