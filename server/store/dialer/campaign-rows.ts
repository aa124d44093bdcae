/** What the dialer's stores share. Every change to a campaign or its contacts first locks the campaign's row. */
import type { Selectable, SelectQueryBuilder, Updateable } from 'kysely';
import {
  campaignDefaults,
  patchCampaign,
  type CampaignSettings,
  type ContactOutcome,
} from '../../../protocol/campaigns.js';
import { NotFoundError } from '../../util/errors.js';
import { locked } from '../dialect.js';
import type { Database, Tables } from '../schema.js';
import type { CampaignRow, StoredState } from './tables.js';

export interface StoredCampaign extends CampaignSettings {
  id: string;
  state: StoredState;
  pauseReason?: string;
  createdAt: string;
  /** How far its contacts' positions go. */
  listed: number;
  importId?: string;
  nextCallAt: number;
  answered: number;
  abandoned: number;
}

/** The outcomes that a retry rule can follow. */
export const retriedOutcomes = [
  ['busy', 'busy'],
  ['no-answer', 'noAnswer'],
  ['interrupted', 'interrupted'],
] as const satisfies [ContactOutcome, keyof CampaignSettings['retries']][];

export const activeStates: StoredState[] = ['running', 'outage'];

export const isActive = ({ state }: Pick<StoredCampaign, 'state'>): boolean => activeStates.includes(state);

export function settingsOf(row: Pick<CampaignRow, 'settings'>): CampaignSettings {
  return patchCampaign(campaignDefaults, JSON.parse(row.settings) as CampaignSettings);
}

export function toCampaign(row: Selectable<CampaignRow>): StoredCampaign {
  const { id, state, listed, answered, abandoned } = row;
  return {
    ...settingsOf(row),
    ...{ id, state, listed, answered, abandoned },
    pauseReason: row.pause_reason ?? undefined,
    createdAt: new Date(row.created_at).toISOString(),
    importId: row.import_id ?? undefined,
    nextCallAt: row.next_call_at,
  };
}

export const noCampaign = (id: string): Error => new NotFoundError(`There is no campaign with the id ${id}.`);

export function lockRow(tx: Database, id: string): Promise<Selectable<CampaignRow> | undefined> {
  return tx.selectFrom('campaigns').selectAll().where('id', '=', id).$call(locked(tx)).executeTakeFirst();
}

/** A transaction that has the campaign to itself. */
export function withCampaign<T>(
  db: Database,
  id: string,
  work: (tx: Database, campaign: StoredCampaign) => Promise<T>,
): Promise<T> {
  return db.transaction().execute(async (tx) => {
    const row = await lockRow(tx, id);
    if (!row) throw noCampaign(id);
    return work(tx, toCampaign(row));
  });
}

export async function setCampaign(db: Database, id: string, changes: Updateable<CampaignRow>): Promise<void> {
  await db.updateTable('campaigns').set(changes).where('id', '=', id).execute();
}

export function contactsOf(
  db: Database,
  { id, listed }: Pick<StoredCampaign, 'id' | 'listed'>,
): SelectQueryBuilder<Tables, 'contacts', object> {
  return db.selectFrom('contacts').where('campaign', '=', id).where('position', '<=', listed);
}

export async function countAttempts(db: Database, id: string): Promise<number> {
  const query = db.selectFrom('attempts').where('campaign', '=', id);
  return (await query.select(({ fn }) => fn.countAll<number>().as('count')).executeTakeFirstOrThrow()).count;
}

/** Whether anyone is being called, or is still to be. */
export async function hasWork(db: Database, campaign: StoredCampaign): Promise<boolean> {
  const queued = contactsOf(db, campaign).select('position').where('due_at', '>=', 0);
  if (await queued.orderBy('due_at').limit(1).executeTakeFirst()) return true;
  return (await countAttempts(db, campaign.id)) > 0;
}
