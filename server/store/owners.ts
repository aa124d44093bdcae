import { sql, type Expression, type SqlBool } from 'kysely';
import type { GatewayFacts } from '../../protocol/gateways.js';
import { databaseTime, locked } from './dialect.js';
import type { Database } from './schema.js';

/** The number rises each time that the thing gets an owner, so an earlier owner's never matches again. */
export interface Fence {
  readonly name: string;
  readonly fence: number;
}

export interface Handover {
  /** The gateway that gets it, if that still runs. */
  to?: string;
  /** For the next owner. */
  note?: string;
}

const namesAtOnce = 500;

function* inBatches<T>(items: T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += namesAtOnce)
    yield items.slice(start, start + namesAtOnce);
}

/** For the `where` of a write that only the owner may make. A takeover waits until such a write has committed. */
export function stillOwned(db: Database, { name, fence }: Fence): Expression<SqlBool> {
  const row = db
    .selectFrom('ownerships')
    .select('ownerships.name')
    .where('ownerships.name', '=', name)
    .where('ownerships.fence', '=', fence)
    .where('ownerships.gateway', 'is not', null)
    .$call(locked(db, 'share'));
  return sql<SqlBool>`exists ${row}`;
}

/** For the `where` on a table with a `gateway` column: the one that wrote the row runs no more. */
export const isOrphan = sql<SqlBool>`(gateway is null or gateway not in (select id from gateways))`;

/**
 * The gateways that run, and what each one owns. Only a gateway's own row expires, so one write renews any number
 * of things. Deleting that row frees them all, by the foreign key.
 */
export class OwnerStore {
  constructor(private readonly db: Database) {}

  async join(id: string, termMs: number, record: string): Promise<void> {
    await this.db
      .insertInto('gateways')
      .values({ id, expires_at: this.endOf(termMs), record })
      // The answer to an earlier attempt may have been lost.
      .onConflict((conflict) => conflict.column('id').doUpdateSet({ expires_at: this.endOf(termMs) }))
      .execute();
  }

  /** False if it has been removed. An expired row that nobody has removed has lost nothing. */
  async renew(id: string, termMs: number, record: string): Promise<boolean> {
    const update = this.db.updateTable('gateways').set({ expires_at: this.endOf(termMs), record });
    return (await update.where('id', '=', id).returning('id').execute()).length > 0;
  }

  async leave(id: string): Promise<void> {
    await this.db.deleteFrom('gateways').where('id', '=', id).execute();
  }

  /** Gives the names of those that it removed. */
  async remove(which: 'expired' | 'all'): Promise<string[]> {
    let query = this.db.deleteFrom('gateways');
    if (which === 'expired') {
      const expired = this.db
        .selectFrom('gateways')
        .select('id')
        .where('expires_at', '<', databaseTime(this.db));
      query = query.where('id', 'in', expired.$call(locked(this.db, 'skip')));
    }
    const rows = await query.returning('record').execute();
    return rows.map(({ record }) => (JSON.parse(record) as GatewayFacts).name);
  }

  gateways(): Promise<{ id: string; record: string; leftMs: number }[]> {
    return this.db
      .selectFrom('gateways')
      .select(['id', 'record', sql<number>`expires_at - ${databaseTime(this.db)}`.as('leftMs')])
      .orderBy('id')
      .execute();
  }

  /** Takes those of `names` that have no owner. `note` is what the last owner left for the next. */
  async claim(gateway: string, names: string[]): Promise<(Fence & { note: string | null })[]> {
    const claimed = [];
    // In one order, so that two gateways' inserts never wait for each other.
    for (const some of inBatches([...new Set(names)].sort())) {
      await this.db
        .insertInto('ownerships')
        .values(some.map((name) => ({ name, fence: 0 })))
        .onConflict((conflict) => conflict.doNothing())
        .execute();
      const free = this.db
        .selectFrom('ownerships')
        .select('name')
        .where('name', 'in', some)
        // Its own rows too: they have been handed to it, or the answer to an earlier claim was lost.
        .where((where) => where('gateway', 'is', null).or('gateway', '=', gateway))
        .$call(locked(this.db, 'skip'));
      const update = this.db.updateTable('ownerships').set({ gateway, fence: sql`fence + 1` });
      claimed.push(
        ...(await update.where('name', 'in', free).returning(['name', 'fence', 'note']).execute()),
      );
    }
    return claimed;
  }

  async release(fences: Fence[], { to, note }: Handover): Promise<void> {
    const gateway = to ? this.db.selectFrom('gateways').select('id').where('id', '=', to) : null;
    for (const some of inBatches(fences)) {
      await this.db
        .updateTable('ownerships')
        .set({ gateway, note: note ?? null, fence: sql`fence + ${to ? 1 : 0}` })
        .where(
          'name',
          'in',
          some.map(({ name }) => name),
        )
        .where(
          sql`name || ' ' || fence`,
          'in',
          some.map(({ name, fence }) => `${name} ${fence}`),
        )
        .execute();
    }
  }

  /** The gateway of each owned name that starts so. */
  async owned(prefix: string): Promise<Map<string, string | null>> {
    const query = this.db.selectFrom('ownerships').select(['name', 'gateway']);
    const rows = await query.where('name', 'like', `${prefix}%`).where('gateway', 'is not', null).execute();
    return new Map(rows.map(({ name, gateway }) => [name, gateway]));
  }

  async ownerOf(name: string): Promise<string | undefined> {
    const query = this.db.selectFrom('ownerships').select('gateway').where('name', '=', name);
    return (await query.executeTakeFirst())?.gateway ?? undefined;
  }

  private endOf(termMs: number): Expression<number> {
    return sql<number>`${databaseTime(this.db)} + ${termMs}`;
  }
}
