import type { Database } from './schema.js';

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

/** Stored so that a restart does not reset the limits. */
export class ChargeStore {
  constructor(private readonly db: Database) {}

  async save({ id, site, address, startedAt, endsAt, open }: Charge): Promise<void> {
    const changes = { ends_at: endsAt, open: Number(open) };
    await this.db
      .insertInto('charges')
      .values({ id, site, address, started_at: startedAt, ...changes })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(changes))
      .execute();
  }

  async all(): Promise<Charge[]> {
    const rows = await this.db.selectFrom('charges').selectAll().execute();
    return rows.map(({ started_at, ends_at, open, gateway, ...row }) => ({
      ...row,
      startedAt: started_at,
      endsAt: ends_at,
      open: open === 1,
    }));
  }

  async forgetEndedBefore(time: number): Promise<void> {
    await this.db.deleteFrom('charges').where('ends_at', '<', time).execute();
  }
}
