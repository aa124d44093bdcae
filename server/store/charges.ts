import { sql, type Selectable } from 'kysely';
import { databaseTime, takeTurn } from './dialect.js';
import { isOrphan } from './owners.js';
import type { Database, Tables } from './schema.js';

/** The time that one outgoing call counts against a site's limits. */
export interface Charge {
  id: string;
  site: string;
  address: string;
  startedAt: number;
  /** While `open`, the latest that it can end. */
  endsAt: number;
  open: boolean;
}

/** `until` is by the database's clock. */
export interface ChargeChanges {
  charges: Charge[];
  until: number;
}

function toCharge({ id, site, address, started_at, ends_at, open }: Selectable<Tables['charges']>): Charge {
  return { id, site, address, startedAt: started_at, endsAt: ends_at, open: open === 1 };
}

/** Stored so that a restart does not reset the limits, and so that gateways share them. */
export class ChargeStore {
  constructor(private readonly db: Database) {}

  async save({ id, site, address, startedAt, endsAt, open }: Charge, gateway?: string): Promise<void> {
    const changes = { ends_at: endsAt, open: Number(open), changed_at: databaseTime(this.db) };
    await this.db
      .insertInto('charges')
      .values({ id, site, address, started_at: startedAt, gateway, ...changes })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(changes))
      .execute();
  }

  async all(): Promise<Charge[]> {
    return (await this.db.selectFrom('charges').selectAll().execute()).map(toCharge);
  }

  /** Those of all gateways but one. */
  async changedSince(time: number, except: string): Promise<ChargeChanges> {
    const { until } = await this.db.selectNoFrom(databaseTime(this.db).as('until')).executeTakeFirstOrThrow();
    let query = this.db
      .selectFrom('charges')
      .selectAll()
      .where((where) => where('gateway', 'is', null).or('gateway', '!=', except));
    if (time > 0) query = query.where('changed_at', '>=', time);
    return { charges: (await query.execute()).map(toCharge), until };
  }

  /** Saves it if `mayEnter` says so, having seen every earlier charge of the site. Rejects for a gateway that has been removed. */
  enter(
    charge: Charge,
    gateway: string,
    since: number,
    mayEnter: (changes: ChargeChanges) => boolean,
  ): Promise<void> {
    return this.db.transaction().execute(async (tx) => {
      const store = new ChargeStore(tx);
      await takeTurn(tx, `charges ${charge.site}`);
      if (!(await tx.selectFrom('gateways').select('id').where('id', '=', gateway).executeTakeFirst()))
        throw new Error('the other gateways have taken this one for dead');
      if (mayEnter(await store.changedSince(since, gateway))) await store.save(charge, gateway);
    });
  }

  /** Ends those of gateways that have died. */
  async closeInterrupted(): Promise<void> {
    const now = databaseTime(this.db);
    await this.db
      .updateTable('charges')
      .set({
        open: 0,
        changed_at: now,
        ends_at: sql`case when ends_at < ${now} then ends_at else ${now} end`,
      })
      .where('open', '=', 1)
      .where(isOrphan)
      .execute();
  }

  async forgetEndedBefore(time: number): Promise<void> {
    await this.db.deleteFrom('charges').where('ends_at', '<', time).execute();
  }
}
