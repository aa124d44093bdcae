import {
  CompiledQuery,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  type DatabaseConnection,
  type Driver,
  type QueryResult,
} from 'kysely';
import pg from 'pg';
import { codeOf, DatabaseAwayError, messageOf } from '../util/errors.js';
import type { Database } from './schema.js';

const { INT8, NUMERIC } = pg.types.builtins;

/** `urgent` is for what keeps gateways in touch, which must try again soon and never wait behind other queries. */
export type Purpose = 'usual' | 'urgent';

/** Without these limits, a server that goes silent would hold every request, and a frozen gateway its locks. */
export function connectionSettings(url: string, purpose: Purpose): pg.ClientConfig {
  const types = new pg.TypeOverrides();
  for (const type of [INT8, NUMERIC]) types.setTypeParser(type, Number);
  return {
    connectionString: url,
    fallback_application_name: 'ringdown',
    connectionTimeoutMillis: 4000,
    query_timeout: purpose === 'urgent' ? 4000 : 15_000,
    idle_in_transaction_session_timeout: 10_000,
    keepAlive: true,
    types,
  };
}

/** The classes of SQLSTATE that tell of the server or the connection, and not of the query. */
const serverTrouble = /^(08|25P03|25006|53|57|58)/;

function away(error: unknown): DatabaseAwayError {
  // A name with several addresses fails with an AggregateError, which has no message.
  return new DatabaseAwayError(messageOf(error) || (codeOf(error) ?? 'no connection'), { cause: error });
}

class Connection implements DatabaseConnection {
  private fault?: DatabaseAwayError;

  constructor(private readonly client: pg.PoolClient) {}

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    if (this.fault) throw this.fault;
    // PostgreSQL's text cannot hold NUL, which a caller's name or a search may have.
    const values = parameters.map((value) =>
      typeof value === 'string' ? value.replaceAll('\0', '\uFFFD') : value,
    );
    const { command, rowCount, rows } = await this.client.query(sql, values).catch((error: unknown) => {
      if (error instanceof pg.DatabaseError && !serverTrouble.test(error.code ?? '')) throw error;
      throw (this.fault = away(error));
    });
    if (sql === 'commit' && command !== 'COMMIT')
      throw new Error('the transaction was rolled back, since a statement in it had failed');
    return { rows: rows as Row[], numAffectedRows: BigInt(rowCount ?? 0) };
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery(query);
  }

  /** One that has timed out may still be in its query, and is not used again. */
  release(): void {
    this.client.release(this.fault !== undefined);
  }
}

/** kysely's own driver keeps a connection that has timed out, and cannot tell an outage from a bad query. */
class PoolDriver implements Driver {
  private readonly pool: pg.Pool;

  constructor(url: string, purpose: Purpose) {
    this.pool = new pg.Pool({ ...connectionSettings(url, purpose), max: purpose === 'urgent' ? 3 : 8 });
    // A lost connection shows in the next query. Unheard, these events would end the process.
    this.pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
  }

  async init(): Promise<void> {}

  async acquireConnection(): Promise<DatabaseConnection> {
    try {
      return new Connection(await this.pool.connect());
    } catch (error) {
      throw away(error);
    }
  }

  releaseConnection(connection: Connection): Promise<void> {
    return Promise.resolve(connection.release());
  }

  async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin'));
  }

  async commitTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('commit'));
  }

  /** A lost connection has rolled back by itself. */
  async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('rollback')).catch(() => undefined);
  }

  async destroy(): Promise<void> {
    if (!this.pool.ending) await this.pool.end();
  }
}

export function openPostgres(url: string, purpose: Purpose): Database {
  return new Kysely({
    dialect: {
      createDriver: () => new PoolDriver(url, purpose),
      createAdapter: () => new PostgresAdapter(),
      createQueryCompiler: () => new PostgresQueryCompiler(),
      createIntrospector: (db) => new PostgresIntrospector(db),
    },
  });
}
