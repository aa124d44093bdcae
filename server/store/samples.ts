import { sql } from 'kysely';
import type { Database, Tables } from './schema.js';

export type PoolSample = Tables['pool_samples'];

/** The peaks of pool use, one row a minute. */
export class SampleStore {
  constructor(private readonly db: Database) {}

  async save({ at, ...peaks }: PoolSample): Promise<void> {
    const insert = this.db.insertInto('pool_samples').values({ at, ...peaks });
    await insert.onConflict((conflict) => conflict.column('at').doUpdateSet(peaks)).execute();
  }

  /** The peaks in each stretch of `bucketMs`. */
  peaks(since: number, bucketMs: number): Promise<(Omit<PoolSample, 'at'> & { bucket: number })[]> {
    return this.db
      .selectFrom('pool_samples')
      .select(({ fn }) => [
        sql<number>`at - at % ${sql.lit(bucketMs)}`.as('bucket'),
        fn.max('lines').as('lines'),
        fn.max('leased').as('leased'),
        fn.max('waiting').as('waiting'),
      ])
      .where('at', '>=', since)
      .groupBy('bucket')
      .execute();
  }

  async forgetBefore(time: number): Promise<void> {
    await this.db.deleteFrom('pool_samples').where('at', '<', time).execute();
  }
}
