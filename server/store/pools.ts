import type { Page, PageQuery } from '../../protocol/common.js';
import { defaultRestSeconds, type PoolSettings } from '../../protocol/pools.js';
import { ConflictError } from '../util/errors.js';
import { Records } from './records.js';
import { requireUnused } from './references.js';
import { edit } from './revision.js';
import type { Database } from './schema.js';

const poolsIn = (db: Database): Records<PoolSettings> => new Records(db, { table: 'pools', noun: 'pool' });

/** An account or a site makes a pool by naming it. */
export async function ensurePool(db: Database, id: string): Promise<void> {
  await poolsIn(db).addIfNew({ id, restSeconds: defaultRestSeconds });
}

export class PoolStore {
  constructor(private readonly db: Database) {}

  all(): Promise<PoolSettings[]> {
    return poolsIn(this.db).all();
  }

  page(query: PageQuery): Promise<Page<PoolSettings>> {
    return poolsIn(this.db).page(query);
  }

  add(pool: PoolSettings): Promise<PoolSettings> {
    return edit(this.db, async (tx) => {
      if (!(await poolsIn(tx).addIfNew(pool))) throw new ConflictError(`The pool ${pool.id} exists already.`);
      return pool;
    });
  }

  update(id: string, changes: Partial<PoolSettings>): Promise<PoolSettings> {
    return edit(this.db, (tx) => poolsIn(tx).update(id, changes));
  }

  remove(id: string): Promise<void> {
    return edit(this.db, async (tx) => {
      if (id === 'default') throw new ConflictError('The pool default cannot be deleted.');
      await poolsIn(tx).get(id);
      await requireUnused(tx, 'pool', id);
      await poolsIn(tx).remove(id);
    });
  }
}
