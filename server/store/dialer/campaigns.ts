import { isDeepStrictEqual } from 'node:util';
import { sql } from 'kysely';
import {
  campaignDefaults,
  patchCampaign,
  type CampaignPatch,
  type CampaignSettings,
} from '../../../protocol/campaigns.js';
import type { Page, PageQuery } from '../../../protocol/common.js';
import { freeId } from '../../../protocol/slug.js';
import { ConflictError } from '../../util/errors.js';
import { toPage } from '../page.js';
import { ensurePool } from '../pools.js';
import { requireStored } from '../references.js';
import { edit } from '../revision.js';
import type { Database } from '../schema.js';
import {
  activeStates,
  countAttempts,
  hasWork,
  isActive,
  lockRow,
  noCampaign,
  retriedOutcomes,
  setCampaign,
  settingsOf,
  toCampaign,
  withCampaign,
  type StoredCampaign,
} from './campaign-rows.js';
import { dropUnlisted } from './contacts.js';

async function requireReferences(tx: Database, { pool, menu }: CampaignSettings): Promise<void> {
  await ensurePool(tx, pool);
  if (menu) await requireStored(tx, 'menu', menu, 'menu');
}

/** Applies new retry rules or calling hours to the contacts that the old ones have scheduled. */
async function reschedule(tx: Database, id: string, { retries }: CampaignSettings): Promise<void> {
  const contacts = tx.updateTable('contacts').where('campaign', '=', id).set({ out_of_hours: null });
  await contacts.set({ due_at: 0 }).where('outcome', '=', 'pending').where('due_at', '>', 0).execute();
  for (const [outcome, rule] of retriedOutcomes) {
    const { times, afterSeconds } = retries[rule];
    const dueAt = sql<number>`case when attempts <= ${times} then ended_at + ${afterSeconds * 1000} end`;
    await contacts.set({ due_at: dueAt }).where('outcome', '=', outcome).execute();
  }
}

export class CampaignStore {
  constructor(private readonly db: Database) {}

  async get(id: string): Promise<StoredCampaign> {
    const row = await this.rows().where('id', '=', id).executeTakeFirst();
    if (!row) throw noCampaign(id);
    return toCampaign(row);
  }

  async page({ limit, after }: PageQuery): Promise<Page<StoredCampaign>> {
    let query = this.rows().orderBy('seq', 'desc');
    if (after !== undefined) query = query.where('seq', '<', after);
    return toPage(await query.limit(limit + 1).execute(), limit, toCampaign);
  }

  /** Those that may place calls, and those with one of these ids. */
  async activeOr(ids: string[]): Promise<StoredCampaign[]> {
    const query = this.rows().where((where) =>
      where.or([where('state', 'in', activeStates), ...(ids.length > 0 ? [where('id', 'in', ids)] : [])]),
    );
    return (await query.execute()).map(toCampaign);
  }

  add(given: CampaignPatch & Pick<CampaignSettings, 'name' | 'mode'>, now: number): Promise<StoredCampaign> {
    return edit(this.db, async (tx) => {
      const settings = patchCampaign(campaignDefaults, given);
      await requireReferences(tx, settings);
      const taken = await tx.selectFrom('campaigns').select('id').execute();
      const insert = tx.insertInto('campaigns').values({
        id: freeId(settings.name, 'campaign', new Set(taken.map(({ id }) => id))),
        state: 'draft',
        created_at: now,
        settings: JSON.stringify(settings),
        ...{ listed: 0, next_call_at: 0, answered: 0, abandoned: 0 },
      });
      return toCampaign(await insert.returningAll().executeTakeFirstOrThrow());
    });
  }

  update(id: string, patch: CampaignPatch): Promise<void> {
    return edit(this.db, async (tx) => {
      const row = await lockRow(tx, id);
      if (!row) throw noCampaign(id);
      const before = settingsOf(row);
      const after = patchCampaign(before, patch);
      if (after.mode !== before.mode && isActive(row))
        throw new ConflictError('Pause the campaign before changing its mode.');
      await requireReferences(tx, after);
      await setCampaign(tx, id, { settings: JSON.stringify(after) });
      if (after.callsPerMinute !== before.callsPerMinute) await setCampaign(tx, id, { next_call_at: 0 });
      const timing = ['retries', 'callingHours', 'timeZone'] as const;
      if (timing.every((key) => isDeepStrictEqual(before[key], after[key]))) return;
      await reschedule(tx, id, after);
      if (row.state === 'finished' && (await hasWork(tx, toCampaign(row))))
        await setCampaign(tx, id, { state: 'paused' });
    });
  }

  /** The contacts go a few at a time, so that the database is never held for long. */
  async remove(id: string, { force }: { force: boolean }): Promise<void> {
    await withCampaign(this.db, id, async (tx) => {
      if (!force && (await countAttempts(tx, id)) > 0)
        throw new ConflictError('The campaign has live calls. Pause it and wait for them, or use force.');
      await setCampaign(tx, id, { state: 'paused', pause_reason: null, listed: 0, import_id: null });
    });
    while (await withCampaign(this.db, id, dropUnlisted));
    await withCampaign(this.db, id, async (tx) => {
      for (const table of ['contacts', 'attempts'] as const)
        await tx.deleteFrom(table).where('campaign', '=', id).execute();
      await tx.deleteFrom('agent_links').where('tag', '=', id).execute();
      await tx.deleteFrom('campaigns').where('id', '=', id).execute();
    });
  }

  start(id: string): Promise<void> {
    return withCampaign(this.db, id, async (tx, campaign) => {
      if (campaign.listed === 0)
        throw new ConflictError('The campaign has no contacts. Import a list first.');
      const state = (await hasWork(tx, campaign)) ? 'running' : 'finished';
      await setCampaign(tx, id, { state, pause_reason: null });
    });
  }

  pause(id: string): Promise<void> {
    return withCampaign(this.db, id, async (tx, campaign) => {
      if (isActive(campaign)) await setCampaign(tx, id, { state: 'paused', pause_reason: null });
    });
  }

  /** Begins an outage, or ends it if there is no `reason`. An owner's pause stays as it is. */
  async setOutage(id: string, reason?: string): Promise<void> {
    await this.db
      .updateTable('campaigns')
      .set({ state: reason ? 'outage' : 'running', pause_reason: reason ?? null })
      .where('id', '=', id)
      .where('state', 'in', activeStates)
      .execute();
  }

  /** True if it has finished just now. */
  finishIfDone(id: string): Promise<boolean> {
    return withCampaign(this.db, id, async (tx, campaign) => {
      if (!isActive(campaign) || (await hasWork(tx, campaign))) return false;
      await setCampaign(tx, id, { state: 'finished', pause_reason: null });
      return true;
    });
  }

  async countAnswer(id: string, { abandoned }: { abandoned: boolean }): Promise<void> {
    await this.db
      .updateTable('campaigns')
      .set((eb) => ({ answered: eb('answered', '+', 1), abandoned: eb('abandoned', '+', Number(abandoned)) }))
      .where('id', '=', id)
      .execute();
  }

  private rows() {
    return this.db.selectFrom('campaigns').selectAll();
  }
}
