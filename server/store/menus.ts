import type { Page, PageQuery } from '../../protocol/common.js';
import { groupsOf, uploadsOf } from '../../protocol/menu-tree.js';
import type { Menu } from '../../protocol/menus.js';
import { freeId } from '../../protocol/slug.js';
import { ConflictError } from '../util/errors.js';
import { ensurePool } from './pools.js';
import { PromptStore } from './prompts.js';
import { Records } from './records.js';
import { requireStored, requireUnused } from './references.js';
import { edit } from './revision.js';
import type { Database } from './schema.js';

const menusIn = (db: Database): Records<Menu> => new Records(db, { table: 'menus', noun: 'menu' });

/** Audio that came within a menu's file, by its id. It is stored with the menu, or not at all. */
export type Enclosed = ReadonlyMap<string, Int16Array>;

export class MenuStore {
  constructor(private readonly db: Database) {}

  all(): Promise<Menu[]> {
    return menusIn(this.db).all();
  }

  page(query: PageQuery): Promise<Page<Menu>> {
    return menusIn(this.db).page(query);
  }

  get(id: string): Promise<Menu> {
    return menusIn(this.db).get(id);
  }

  /** Without an id, it gets one made from its name. */
  add({ id, ...fields }: Omit<Menu, 'id'> & { id?: string }, enclosed?: Enclosed): Promise<Menu> {
    return edit(this.db, async (tx) => {
      const taken = new Set((await tx.selectFrom('menus').select('id').execute()).map((row) => row.id));
      if (id && taken.has(id)) throw new ConflictError(`The menu ${id} exists already.`);
      const menu = { id: id ?? freeId(fields.name, 'menu', taken), ...fields };
      await link(tx, menu, enclosed);
      return menusIn(tx).add(menu);
    });
  }

  replace(menu: Menu, enclosed?: Enclosed): Promise<Menu> {
    return edit(this.db, async (tx) => {
      await new PromptStore(tx).touch(uploadsOf(await menusIn(tx).get(menu.id)));
      await link(tx, menu, enclosed);
      return menusIn(tx).update(menu.id, menu);
    });
  }

  /** Gives what it was. */
  remove(id: string): Promise<Menu> {
    return edit(this.db, async (tx) => {
      const menu = await menusIn(tx).get(id);
      await requireUnused(tx, 'menu', id);
      await new PromptStore(tx).touch(uploadsOf(menu));
      await menusIn(tx).remove(id);
      return menu;
    });
  }

  /** Removes the uploads that no menu plays, and that none has played since this time. */
  forgetUploads(before: number): Promise<void> {
    return this.db.transaction().execute(async (tx) => {
      await new PromptStore(tx).forget(before, new Set((await menusIn(tx).all()).flatMap(uploadsOf)));
    });
  }
}

/** The checks on saving ran before the edit began, and what they found may have been deleted since. */
async function link(tx: Database, menu: Menu, enclosed: Enclosed = new Map()): Promise<void> {
  const prompts = new PromptStore(tx);
  for (const pcm of enclosed.values()) await prompts.add(pcm);
  await prompts.touch(uploadsOf(menu));
  await ensurePool(tx, menu.pool);
  for (const id of groupsOf(menu)) await requireStored(tx, 'group', id, 'action.group');
}
