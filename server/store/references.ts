/** What names a menu, a ring group or a pool. Both directions are checked within the edit that would break them. */
import type { CampaignSettings } from '../../protocol/campaigns.js';
import { groupsOf } from '../../protocol/menu-tree.js';
import type { Menu } from '../../protocol/menus.js';
import type { Site } from '../../protocol/sites.js';
import { parseTarget } from '../../protocol/targets.js';
import { ConflictError, RefusedError } from '../util/errors.js';
import type { Database } from './schema.js';

const kinds = {
  menu: { table: 'menus', noun: 'menu' },
  group: { table: 'ring_groups', noun: 'ring group' },
} as const;
const usersNamed = 5;

/** `field` is where the id was given. */
export async function requireStored(
  db: Database,
  kind: keyof typeof kinds,
  id: string,
  field: string,
): Promise<void> {
  const { table, noun } = kinds[kind];
  if (!(await db.selectFrom(table).select('id').where('id', '=', id).executeTakeFirst()))
    throw new RefusedError(400, `${field}: there is no ${noun} with the id ${id}`);
}

export async function requireTargets(db: Database, { destinations }: Site): Promise<void> {
  for (const [name, text] of Object.entries(destinations)) {
    const target = parseTarget(text);
    if (target && target.kind !== 'number')
      await requireStored(db, target.kind, target.id, `destinations.${name}`);
  }
}

/** Refuses to go on with a deletion while an account, a site, a menu or a campaign names what is to be deleted. */
export async function requireUnused(
  db: Database,
  kind: 'menu' | 'group' | 'pool',
  id: string,
): Promise<void> {
  const users: string[] = [];
  for (const row of await db
    .selectFrom('accounts')
    .select(['username', 'domain', 'settings'])
    .orderBy('seq')
    .execute()) {
    const settings = JSON.parse(row.settings) as Partial<Record<typeof kind, string>>;
    if (settings[kind] === id) users.push(`the account ${row.username} at ${row.domain}`);
  }
  for (const row of await db.selectFrom('sites').select(['id', 'settings']).orderBy('seq').execute()) {
    const { pool, destinations } = JSON.parse(row.settings) as Site;
    if (kind === 'pool' ? pool === id : Object.values(destinations).includes(`${kind}:${id}`))
      users.push(`the site ${row.id}`);
  }
  for (const row of await db.selectFrom('menus').select('record').orderBy('seq').execute()) {
    const menu = JSON.parse(row.record) as Menu;
    if (kind === 'pool' ? menu.pool === id : kind === 'group' && groupsOf(menu).includes(id))
      users.push(`the menu "${menu.name}"`);
  }
  for (const row of await db.selectFrom('campaigns').select('settings').orderBy('seq').execute()) {
    const campaign = JSON.parse(row.settings) as CampaignSettings;
    if (kind !== 'group' && campaign[kind] === id) users.push(`the campaign "${campaign.name}"`);
  }
  if (users.length === 0) return;
  const more = users.length > usersNamed ? [`${users.length - usersNamed} more`] : [];
  const list = new Intl.ListFormat('en-GB').format([...users.slice(0, usersNamed), ...more]);
  throw new ConflictError(
    `The ${kind === 'pool' ? kind : kinds[kind].noun} ${id} is used by ${list}. Change ${users.length > 1 ? 'them' : 'that'} first.`,
  );
}
