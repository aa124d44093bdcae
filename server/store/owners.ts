import { sql, type Expression, type SqlBool } from 'kysely';
import { databaseTime, locked } from './dialect.js';
import type { Database } from './schema.js';

/** The number rises each time that the thing gets an owner, so an earlier owner's never matches again. */
export interface Fence {
  readonly name: string;
  readonly fence: number;
}

const namesAtOnce = 500;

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

  /** Gives the ids of those that it removed. */
  async remove(which: 'expired' | 'all'): Promise<string[]> {
    let query = this.db.deleteFrom('gateways');
    if (which === 'expired') query = query.where('expires_at', '<', databaseTime(this.db));
    return (await query.returning('id').execute()).map(({ id }) => id);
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
    // In one order, so that two gateways never wait for each other's rows.
    const sorted = [...new Set(names)].sort();
    for (let start = 0; start < sorted.length; start += namesAtOnce) {
      const rows = await this.db
        .insertInto('ownerships')
        .values(sorted.slice(start, start + namesAtOnce).map((name) => ({ name, gateway, fence: 1 })))
        .onConflict((conflict) =>
          conflict
            .column('name')
            .doUpdateSet({ gateway, fence: sql`ownerships.fence + 1` })
            // Its own row too: the answer to an earlier claim may have been lost.
            .where((where) => where('ownerships.gateway', 'is', null).or('ownerships.gateway', '=', gateway)),
        )
        .returning(['name', 'fence', 'note'])
        .execute();
      claimed.push(...rows);
    }
    return claimed;
  }

  async release({ name, fence }: Fence, note?: string): Promise<void> {
    await this.db
      .updateTable('ownerships')
      .set({ gateway: null, note: note ?? null })
      .where((where) => where.and({ name, fence }))
      .execute();
  }

  async ownerOf(name: string): Promise<string | undefined> {
    const query = this.db.selectFrom('ownerships').select('gateway').where('name', '=', name);
    return (await query.executeTakeFirst())?.gateway ?? undefined;
  }

  private endOf(termMs: number): Expression<number> {
    return sql<number>`${databaseTime(this.db)} + ${termMs}`;
  }
}
