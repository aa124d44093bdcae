import type { Page, PageQuery } from '../../protocol/common.js';
import type { Group, GroupPatch, NewGroup } from '../../protocol/groups.js';
import { freeId } from '../../protocol/slug.js';
import { ConflictError } from '../util/errors.js';
import { Records } from './records.js';
import { requireUnused } from './references.js';
import { edit } from './revision.js';
import type { Database } from './schema.js';

const groupsIn = (db: Database): Records<Group> =>
  new Records(db, { table: 'ring_groups', noun: 'ring group' });

export class GroupStore {
  constructor(private readonly db: Database) {}

  all(): Promise<Group[]> {
    return groupsIn(this.db).all();
  }

  page(query: PageQuery): Promise<Page<Group>> {
    return groupsIn(this.db).page(query);
  }

  get(id: string): Promise<Group> {
    return groupsIn(this.db).get(id);
  }

  add({ id, ...fields }: NewGroup): Promise<Group> {
    return edit(this.db, async (tx) => {
      const taken = new Set((await groupsIn(tx).all()).map((group) => group.id));
      if (id && taken.has(id)) throw new ConflictError(`The ring group ${id} exists already.`);
      return groupsIn(tx).add({ id: id ?? freeId(fields.name, 'group', taken), ...fields });
    });
  }

  update(id: string, changes: GroupPatch): Promise<Group> {
    return edit(this.db, (tx) => groupsIn(tx).update(id, changes));
  }

  remove(id: string): Promise<void> {
    return edit(this.db, async (tx) => {
      await groupsIn(tx).get(id);
      await requireUnused(tx, 'group', id);
      await groupsIn(tx).remove(id);
    });
  }
}
