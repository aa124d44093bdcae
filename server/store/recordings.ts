import type { Page } from '../../protocol/common.js';
import { channelsOf, type Recording, type RecordingQuery } from '../../protocol/recordings.js';
import { NotFoundError } from '../util/errors.js';
import { inTransaction } from './dialect.js';
import { toPage } from './page.js';
import type { Database } from './schema.js';

/** Of every chunk but a recording's last, so that a place in the audio tells its chunk. It is part of the format. */
export const chunkBytes = 64_000;
const samplesPerSecond = 8000;
const chunksDeletedAtOnce = 100;

export type NewRecording = Omit<Recording, 'seconds'>;

function toRecording({ record, samples }: { record: string; samples: number }): Recording {
  const facts = JSON.parse(record) as NewRecording;
  return { ...facts, seconds: samples / channelsOf(facts) / samplesPerSecond };
}

const missing = (id: string): Error => new NotFoundError(`There is no recording with the id ${id}.`);

/** Voice messages and recorded calls, as µ-law at 8 kHz with the channels interleaved: one byte a sample. */
export class RecordingStore {
  constructor(private readonly db: Database) {}

  /** Part 0 makes the recording. It may be repeated after a failure. False if the recording has been deleted. */
  append(facts: NewRecording, part: number, data: Buffer): Promise<boolean> {
    const { id, kind, callId = null, startedAt } = facts;
    const samples = part * chunkBytes + data.length;
    return inTransaction(this.db, async (db) => {
      if (part === 0) {
        const row = { id, kind, call_id: callId, started_at: Date.parse(startedAt), samples };
        const insert = db.insertInto('recordings').values({ ...row, record: JSON.stringify(facts) });
        await insert.onConflict((conflict) => conflict.doNothing()).execute();
      }
      const grow = db.updateTable('recordings').set({ samples }).where('id', '=', id);
      if (!(await grow.returning('id').executeTakeFirst())) return false;
      const insert = db.insertInto('recording_chunks').values({ recording_id: id, part, data });
      await insert.onConflict((conflict) => conflict.doNothing()).execute();
      return true;
    });
  }

  async page({ limit, after, kind, callId }: RecordingQuery): Promise<Page<Recording>> {
    let query = this.db.selectFrom('recordings').selectAll().orderBy('seq', 'desc');
    if (after !== undefined) query = query.where('seq', '<', after);
    if (kind) query = query.where('kind', '=', kind);
    if (callId) query = query.where('call_id', '=', callId);
    return toPage(await query.limit(limit + 1).execute(), limit, toRecording);
  }

  async get(id: string): Promise<Recording> {
    const row = await this.db.selectFrom('recordings').selectAll().where('id', '=', id).executeTakeFirst();
    if (!row) throw missing(id);
    return toRecording(row);
  }

  /** The samples from `start` up to `end`, a chunk at a time. */
  async *read(id: string, start: number, end: number): AsyncGenerator<Buffer> {
    for (let part = Math.floor(start / chunkBytes); part * chunkBytes < end; part++) {
      const query = this.db.selectFrom('recording_chunks').select('data').where('recording_id', '=', id);
      const row = await query.where('part', '=', part).executeTakeFirst();
      if (!row) throw missing(id);
      yield row.data.subarray(Math.max(0, start - part * chunkBytes), end - part * chunkBytes);
    }
  }

  /** In small steps, since an hour is 58 MB and SQLite has one writer. The row goes last, so no audio is orphaned. */
  async remove(id: string): Promise<void> {
    const row = await this.db
      .selectFrom('recordings')
      .select('samples')
      .where('id', '=', id)
      .executeTakeFirst();
    const chunks = (db: Database) => db.deleteFrom('recording_chunks').where('recording_id', '=', id);
    const parts = Math.ceil((row?.samples ?? 0) / chunkBytes);
    for (let part = parts - chunksDeletedAtOnce; part > 0; part -= chunksDeletedAtOnce)
      await chunks(this.db).where('part', '>=', part).execute();
    await inTransaction(this.db, async (db) => {
      await db.deleteFrom('recordings').where('id', '=', id).execute();
      await chunks(db).execute();
    });
  }

  async forgetBefore(before: number): Promise<void> {
    const old = await this.db
      .selectFrom('recordings')
      .select('id')
      .where('started_at', '<', before)
      .execute();
    for (const { id } of old) await this.remove(id);
  }
}
