import { randomUUID } from 'node:crypto';
import { Meta } from './meta.js';
import type { Database } from './schema.js';

/**
 * Runs an edit of accounts, pools or sites in a transaction that holds the write lock from its start.
 * It changes the revision mark, by which a running gateway sees another process's edits.
 */
export function edit<T>(db: Database, work: (tx: Database) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (tx) => {
    await new Meta(tx).set('revision', randomUUID());
    return work(tx);
  });
}
