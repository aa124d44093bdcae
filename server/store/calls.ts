import type { Page, PageQuery } from '../../protocol/common.js';
import type { CallRecord } from '../../protocol/history.js';
import { toPage } from './page.js';
import type { Database } from './schema.js';

const toRecord = ({ record }: { record: string }): CallRecord => JSON.parse(record) as CallRecord;

export class CallStore {
  constructor(private readonly db: Database) {}

  async save(call: CallRecord): Promise<void> {
    const changes = {
      ended_at: call.endedAt ? Date.parse(call.endedAt) : null,
      record: JSON.stringify(call),
    };
    await this.db
      .insertInto('calls')
      .values({ id: call.id, started_at: Date.parse(call.startedAt), ...changes })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(changes))
      .execute();
  }

  /** Newest first. */
  async page({ limit, after = Number.MAX_SAFE_INTEGER }: PageQuery): Promise<Page<CallRecord>> {
    const query = this.db.selectFrom('calls').selectAll().where('seq', '<', after).orderBy('seq', 'desc');
    return toPage(await query.limit(limit + 1).execute(), limit, toRecord);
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
