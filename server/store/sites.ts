import type { Page, PageQuery } from '../../protocol/common.js';
import { defaultSite, patchSite, type Site, type SitePatch } from '../../protocol/sites.js';
import { ConflictError, NotFoundError } from '../util/errors.js';
import { toPage } from './page.js';
import { ensurePool } from './pools.js';
import { requireTargets } from './references.js';
import { edit } from './revision.js';
import type { Database } from './schema.js';

/** A setting that is newer than the stored site has its default. */
function toSite({ id, settings }: { id: string; settings: string }): Site {
  return patchSite(defaultSite(id), JSON.parse(settings) as SitePatch);
}

function toRow({ id, ...settings }: Site): { id: string; settings: string } {
  return { id, settings: JSON.stringify(settings) };
}

export class SiteStore {
  constructor(private readonly db: Database) {}

  async ensureDefault(): Promise<void> {
    await insert(this.db, defaultSite('default'));
  }

  async all(): Promise<Site[]> {
    return (await this.db.selectFrom('sites').selectAll().execute()).map(toSite);
  }

  async page({ limit, after = 0 }: PageQuery): Promise<Page<Site>> {
    const query = this.db.selectFrom('sites').selectAll().where('seq', '>', after).orderBy('seq');
    return toPage(await query.limit(limit + 1).execute(), limit, toSite);
  }

  get(id: string): Promise<Site> {
    return siteOf(this.db, id);
  }

  add(id: string, patch: SitePatch): Promise<Site> {
    return edit(this.db, async (tx) => {
      const site = patchSite(defaultSite(id), patch);
      await requireTargets(tx, site);
      if (!(await insert(tx, site))) throw new ConflictError(`The site ${id} exists already.`);
      return site;
    });
  }

  update(id: string, change: (site: Site) => SitePatch & Pick<Site, 'tokenSalt'>): Promise<Site> {
    return edit(this.db, async (tx) => {
      const before = await siteOf(tx, id);
      const site = patchSite(before, change(before));
      await requireTargets(tx, site);
      await ensurePool(tx, site.pool);
      await tx.updateTable('sites').set(toRow(site)).where('id', '=', id).execute();
      return site;
    });
  }

  remove(id: string): Promise<void> {
    return edit(this.db, async (tx) => {
      if (id === 'default') throw new ConflictError('The site default cannot be deleted.');
      await siteOf(tx, id);
      await tx.deleteFrom('sites').where('id', '=', id).execute();
    });
  }
}

async function insert(db: Database, site: Site): Promise<boolean> {
  await ensurePool(db, site.pool);
  const query = db.insertInto('sites').values(toRow(site));
  const row = await query
    .onConflict((conflict) => conflict.doNothing())
    .returning('id')
    .executeTakeFirst();
  return row !== undefined;
}

async function siteOf(db: Database, id: string): Promise<Site> {
  const row = await db.selectFrom('sites').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row) throw new NotFoundError(`There is no site with the id ${id}.`);
  return toSite(row);
}
