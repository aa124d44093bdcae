import { sql, type SqlBool } from 'kysely';
import type { Page, PageQuery } from '../../protocol/common.js';
import type { CallFilter, CallRecord, SipTrace } from '../../protocol/history.js';
import { NotFoundError } from '../util/errors.js';
import { toPage } from './page.js';
import type { Database } from './schema.js';

const forgetAtOnce = 500;

const toRecord = ({ record }: { record: string }): CallRecord => JSON.parse(record) as CallRecord;

export class CallStore {
  constructor(private readonly db: Database) {}

  async save(call: CallRecord): Promise<void> {
    const { id, site, direction, state, from, to, destination = '' } = call;
    const numbers = `${from}\n${to}\n${destination}`.toLowerCase();
    const changes = {
      state,
      ended_at: call.endedAt ? Date.parse(call.endedAt) : null,
      record: JSON.stringify(call),
    };
    await this.db
      .insertInto('calls')
      .values({ id, site, direction, numbers, started_at: Date.parse(call.startedAt), ...changes })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(changes))
      .execute();
  }

  async saveTrace(id: string, trace: SipTrace): Promise<void> {
    await this.db
      .insertInto('sip_traces')
      .values({ call_id: id, messages: JSON.stringify(trace) })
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

  /** Ends the records of calls that were live when the gateway last died. */
  async closeInterrupted(): Promise<void> {
    const rows = await this.db.selectFrom('calls').select('record').where('ended_at', 'is', null).execute();
    for (const call of rows.map(toRecord)) {
      await this.save({
        ...call,
        state: 'error',
        cause: 'shutdown',
        endedAt: call.answeredAt ?? call.startedAt,
      });
    }
  }
}
