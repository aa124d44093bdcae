/** A mark that changes with every edit of accounts or sites, so that a running gateway sees another process's. */
import { randomUUID } from 'node:crypto';
import type { Database } from './schema.js';

export async function readRevision(db: Database): Promise<string | undefined> {
  const row = await db.selectFrom('meta').select('value').where('name', '=', 'revision').executeTakeFirst();
  return row?.value;
}

/** Runs an edit in a transaction that holds the write lock from its start. */
export function edit<T>(db: Database, work: (tx: Database) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (tx) => {
    const value = randomUUID();
    await tx
      .insertInto('meta')
      .values({ name: 'revision', value })
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
      .execute();
    return work(tx);
  });
}
