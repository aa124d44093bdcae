import type { BlockedNumber } from '../../../protocol/campaigns.js';
import type { Page, PageQuery } from '../../../protocol/common.js';
import { NotFoundError } from '../../util/errors.js';
import { toPage } from '../page.js';
import type { Database } from '../schema.js';
import { batchesOf, numberPattern } from './contacts.js';

const tailLength = 7;
/** Enough to tell subscribers apart, and short of any prefix before a national number. */
const subscriberDigits = 9;

const tailOf = (number: string): string => number.slice(-tailLength);

/** A national number matches its international form, whatever the prefix. In doubt they are the same. */
export function isSameNumber(a: string, b: string): boolean {
  if (a === b) return true;
  if (a.startsWith('+') && b.startsWith('+')) return false;
  const [short = '', long = ''] = [a, b]
    .map((number) => number.replace(/^(?:\+|0+)/, ''))
    .sort((one, other) => one.length - other.length);
  return short.length >= tailLength && long.endsWith(short.slice(-subscriberDigits));
}

function toEntry(row: { id: string; source: BlockedNumber['source']; added_at: number }): BlockedNumber {
  return { number: row.id, source: row.source, addedAt: new Date(row.added_at).toISOString() };
}

export class DoNotCallStore {
  constructor(private readonly db: Database) {}

  async has(number: string): Promise<boolean> {
    const near = await this.rows().where('tail', '=', tailOf(number)).execute();
    return near.some(({ id }) => isSameNumber(id, number));
  }

  /** Gives how many were new. */
  async add(numbers: readonly string[], source: BlockedNumber['source'], now: number): Promise<number> {
    let added = 0;
    for (const batch of batchesOf(numbers)) {
      const rows = await this.db
        .insertInto('do_not_call')
        .values(batch.map((id) => ({ id, tail: tailOf(id), source, added_at: now })))
        .onConflict((conflict) => conflict.doNothing())
        .returning('seq')
        .execute();
      added += rows.length;
    }
    return added;
  }

  async countNew(numbers: readonly string[]): Promise<number> {
    let known = 0;
    for (const batch of batchesOf(numbers))
      known += (await this.rows().where('id', 'in', batch).execute()).length;
    return numbers.length - known;
  }

  async get(number: string): Promise<BlockedNumber> {
    const row = await this.rows().where('id', '=', number).executeTakeFirst();
    if (!row) throw new NotFoundError(`${number} is not on the do-not-call list.`);
    return toEntry(row);
  }

  async remove(number: string): Promise<void> {
    await this.get(number);
    await this.db.deleteFrom('do_not_call').where('id', '=', number).execute();
  }

  async page({
    limit,
    after,
    search,
  }: PageQuery & { search?: string }): Promise<Page<BlockedNumber> & { total: number }> {
    let query = search ? this.rows().where('id', 'like', numberPattern(search)) : this.rows();
    const counted = query.clearSelect().select(({ fn }) => fn.countAll<number>().as('total'));
    if (after !== undefined) query = query.where('seq', '<', after);
    const rows = await query
      .orderBy('seq', 'desc')
      .limit(limit + 1)
      .execute();
    return { ...toPage(rows, limit, toEntry), ...(await counted.executeTakeFirstOrThrow()) };
  }

  private rows() {
    return this.db.selectFrom('do_not_call').selectAll();
  }
}
