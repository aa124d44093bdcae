import { sql, type SqlBool } from 'kysely';
import type { Page, PageQuery } from '../../protocol/common.js';
import type { CallFilter, CallRecord, SipTrace } from '../../protocol/history.js';
import { NotFoundError } from '../util/errors.js';
import { isOrphan } from './owners.js';
import { toPage } from './page.js';
import type { Database } from './schema.js';

const forgetAtOnce = 500;

const toRecord = ({ record }: { record: string }): CallRecord => JSON.parse(record) as CallRecord;

function changesOf(call: CallRecord): { state: string; ended_at: number | null; record: string } {
  const { state, endedAt } = call;
  return { state, ended_at: endedAt ? Date.parse(endedAt) : null, record: JSON.stringify(call) };
}

export class CallStore {
  constructor(private readonly db: Database) {}

  /** `gateway` is the id of the one that carries it, where there are several. */
  async save(call: CallRecord, gateway?: string): Promise<void> {
    const { id, site, direction, from, to, destination = '' } = call;
    const numbers = `${from}\n${to}\n${destination}`.toLowerCase();
    const changes = changesOf(call);
    await this.db
      .insertInto('calls')
      .values({ id, site, direction, numbers, gateway, started_at: Date.parse(call.startedAt), ...changes })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(changes))
      .execute();
  }

  async saveTrace(id: string, trace: SipTrace): Promise<void> {
    await this.db
      .insertInto('sip_traces')
      .values({ call_id: id, messages: JSON.stringify(trace) })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }

  async get(id: string): Promise<CallRecord & { sip: SipTrace }> {
    const row = await this.db
      .selectFrom('calls')
      .leftJoin('sip_traces', 'call_id', 'id')
      .select(['record', 'messages'])
      .where('id', '=', id)
      .executeTakeFirst();
    if (!row) throw new NotFoundError(`There is no call with the id ${id}.`);
    return { ...toRecord(row), sip: JSON.parse(row.messages ?? '[]') as SipTrace };
  }

  /** Newest first. */
  async page({
    limit,
    after,
    site,
    direction,
    state,
    search,
    since,
    until,
  }: PageQuery & CallFilter): Promise<Page<CallRecord>> {
    let query = this.db.selectFrom('calls').select(['seq', 'record']).orderBy('seq', 'desc');
    if (after !== undefined) query = query.where('seq', '<', after);
    if (site) query = query.where('site', '=', site);
    if (direction) query = query.where('direction', '=', direction);
    if (state)
      query = state === 'live' ? query.where('ended_at', 'is', null) : query.where('state', '=', state);
    if (since) query = query.where('started_at', '>=', Date.parse(since));
    if (until) query = query.where('started_at', '<', Date.parse(until));
    if (search) {
      const part = search.trim().toLowerCase().replace(/[!%_]/g, '!$&');
      query = query.where(sql<SqlBool>`numbers like ${`%${part}%`} escape '!'`);
    }
    return toPage(await query.limit(limit + 1).execute(), limit, toRecord);
  }

  /** How many calls of each state started in each stretch of `bucketMs`. */
  counts(since: number, bucketMs: number): Promise<{ bucket: number; state: string; count: number }[]> {
    return this.db
      .selectFrom('calls')
      .select(({ fn }) => [
        sql<number>`started_at - started_at % ${sql.lit(bucketMs)}`.as('bucket'),
        'state',
        fn.countAll<number>().as('count'),
      ])
      .where('started_at', '>=', since)
      .groupBy(['bucket', 'state'])
      .execute();
  }

  /** In batches, so that other queries get their turn. */
  async forgetEndedBefore(time: number): Promise<void> {
    for (;;) {
      const old = await this.db
        .selectFrom('calls')
        .select('id')
        .where('ended_at', '<', time)
        .limit(forgetAtOnce)
        .execute();
      const ids = old.map(({ id }) => id);
      if (ids.length === 0) return;
      await this.db.deleteFrom('sip_traces').where('call_id', 'in', ids).execute();
      await this.db.deleteFrom('calls').where('id', 'in', ids).execute();
    }
  }

  /** Ends the records of calls that were live when their gateway died. True if there were any. */
  async closeInterrupted(): Promise<boolean> {
    const live = this.db.selectFrom('calls').select('record').where('ended_at', 'is', null);
    const rows = await live.where(isOrphan).execute();
    for (const call of rows.map(toRecord)) {
      const endedAt = call.answeredAt ?? call.startedAt;
      await this.db
        .updateTable('calls')
        .set(changesOf({ ...call, state: 'error', cause: 'shutdown', endedAt }))
        .where('id', '=', call.id)
        .where('ended_at', 'is', null)
        .where(isOrphan)
        .execute();
    }
    return rows.length > 0;
  }
}
