import { createHash } from 'node:crypto';
import type { Upload } from '../../protocol/menus.js';
import { NotFoundError } from '../util/errors.js';
import { inTransaction } from './dialect.js';
import type { Database } from './schema.js';

const samplesPerSecond = 8000;
const chunkBytes = 256 * 1024;

const bytesOf = (pcm: Int16Array): Buffer => Buffer.from(pcm.buffer, pcm.byteOffset, pcm.byteLength);

/** The id follows from the sound, so the same sound is stored once, and what an id plays never changes. */
export function describeUpload(pcm: Int16Array): Upload {
  const id = createHash('sha256').update(bytesOf(pcm)).digest('hex').slice(0, 32);
  return { id, seconds: pcm.length / samplesPerSecond };
}

/** Uploaded audio, as 16-bit samples at 8 kHz. */
export class PromptStore {
  constructor(private readonly db: Database) {}

  add(pcm: Int16Array): Promise<Upload> {
    const upload = describeUpload(pcm);
    const { id } = upload;
    return inTransaction(this.db, async (db) => {
      const added = await db
        .insertInto('prompts')
        .values({ id, samples: pcm.length, used_at: Date.now() })
        .onConflict((conflict) => conflict.doNothing())
        .returning('id')
        .executeTakeFirst();
      if (!added) await new PromptStore(db).touch([id]);
      const bytes = bytesOf(pcm);
      for (let part = 0; added && part * chunkBytes < bytes.length; part++) {
        const data = Buffer.from(bytes.subarray(part * chunkBytes, (part + 1) * chunkBytes));
        await db.insertInto('prompt_chunks').values({ prompt_id: id, part, data }).execute();
      }
      return upload;
    });
  }

  async get(id: string): Promise<Int16Array> {
    const query = this.db.selectFrom('prompt_chunks').select('data').where('prompt_id', '=', id);
    const chunks = (await query.orderBy('part').execute()).map(({ data }) => data);
    if (chunks.length === 0) throw new NotFoundError(`There is no uploaded audio with the id ${id}.`);
    return new Int16Array(new Uint8Array(Buffer.concat(chunks)).buffer);
  }

  async all(): Promise<Upload[]> {
    const rows = await this.db.selectFrom('prompts').select(['id', 'samples']).execute();
    return rows.map(({ id, samples }) => ({ id, seconds: samples / samplesPerSecond }));
  }

  /** Notes that they were in use just now: a call may still be walking the menu as it was. */
  async touch(ids: string[]): Promise<void> {
    if (ids.length > 0)
      await this.db.updateTable('prompts').set({ used_at: Date.now() }).where('id', 'in', ids).execute();
  }

  async forget(before: number, kept: ReadonlySet<string>): Promise<void> {
    for (const { id } of await this.db
      .selectFrom('prompts')
      .select('id')
      .where('used_at', '<', before)
      .execute()) {
      if (kept.has(id)) continue;
      const query = this.db.deleteFrom('prompts').where('id', '=', id).where('used_at', '<', before);
      if (await query.returning('id').executeTakeFirst())
        await this.db.deleteFrom('prompt_chunks').where('prompt_id', '=', id).execute();
    }
  }
}
