import type { Page, PageQuery } from '../../protocol/common.js';
import { NotFoundError } from '../util/errors.js';
import { inTransaction, takeTurn } from './dialect.js';
import { toPage } from './page.js';
import type { Database, RecordTable } from './schema.js';

export interface RecordKind<T> {
  table: RecordTable;
  /** For "There is no … with the id". */
  noun: string;
  newestFirst?: boolean;
  index?: (record: T) => { at?: number; tag?: string };
}

/** A table of small records. */
export class Records<T extends { id: string }> {
  constructor(
    private readonly db: Database,
    private readonly kind: RecordKind<T>,
  ) {}

  async add(record: T): Promise<T> {
    await this.db.insertInto(this.kind.table).values(this.toRow(record)).execute();
    return record;
  }

  /** False if there is one with this id. */
  async addIfNew(record: T): Promise<boolean> {
    const insert = this.db.insertInto(this.kind.table).values(this.toRow(record));
    return Boolean(
      await insert
        .onConflict((conflict) => conflict.doNothing())
        .returning('id')
        .executeTakeFirst(),
    );
  }

  async find(id: string): Promise<T | undefined> {
    const row = await this.rows().where('id', '=', id).executeTakeFirst();
    return row && this.parse(row);
  }

  async get(id: string): Promise<T> {
    const record = await this.find(id);
    if (!record) throw new NotFoundError(`There is no ${this.kind.noun} with the id ${id}.`);
    return record;
  }

  /** Never brings back a record that has been removed. */
  update(id: string, changes: Partial<T>): Promise<T> {
    return inTransaction(this.db, async (db) => {
      await takeTurn(db, `${this.kind.table} ${id}`);
      const record = { ...(await new Records(db, this.kind).get(id)), ...changes };
      await db.updateTable(this.kind.table).set(this.toRow(record)).where('id', '=', id).execute();
      return record;
    });
  }

  async remove(id: string): Promise<void> {
    await this.db.deleteFrom(this.kind.table).where('id', '=', id).execute();
  }

  async all(tag?: string): Promise<T[]> {
    return (await this.rows(tag).orderBy('seq').execute()).map(this.parse);
  }

  /** The one with the earliest time. */
  async first(tag: string): Promise<T | undefined> {
    const row = await this.rows(tag).orderBy('at').orderBy('seq').limit(1).executeTakeFirst();
    return row && this.parse(row);
  }

  async count(tag?: string): Promise<number> {
    const query = this.rows(tag).clearSelect();
    return Number(
      (await query.select(({ fn }) => fn.countAll().as('count')).executeTakeFirstOrThrow()).count,
    );
  }

  async page({ limit, after }: PageQuery, tag?: string): Promise<Page<T>> {
    const { newestFirst } = this.kind;
    let query = this.rows(tag).orderBy('seq', newestFirst ? 'desc' : 'asc');
    if (after !== undefined) query = query.where('seq', newestFirst ? '<' : '>', after);
    return toPage(await query.limit(limit + 1).execute(), limit, this.parse);
  }

  /** Removes all that have this tag, or that are from before this time. */
  async forget(which: { tag: string } | { before: number }): Promise<void> {
    const query = this.db.deleteFrom(this.kind.table);
    await (
      'tag' in which ? query.where('tag', '=', which.tag) : query.where('at', '<', which.before)
    ).execute();
  }

  private readonly parse = ({ record }: { record: string }): T => JSON.parse(record) as T;

  private rows(tag?: string) {
    const query = this.db.selectFrom(this.kind.table).select(['seq', 'record']);
    return tag === undefined ? query : query.where('tag', '=', tag);
  }

  private toRow(record: T): { id: string; at: number; tag: string; record: string } {
    return { id: record.id, at: 0, tag: '', ...this.kind.index?.(record), record: JSON.stringify(record) };
  }
}
