import { randomUUID } from 'node:crypto';
import type { Selectable } from 'kysely';
import type { AgentResult } from '../../../protocol/agent-socket.js';
import {
  contactOutcomes,
  type CampaignCounts,
  type Contact,
  type ContactQuery,
} from '../../../protocol/campaigns.js';
import type { Page } from '../../../protocol/common.js';
import { ConflictError } from '../../util/errors.js';
import { toPage } from '../page.js';
import type { Database } from '../schema.js';
import { contactsOf, setCampaign, withCampaign, type StoredCampaign } from './campaign-rows.js';
import type { ContactRow } from './tables.js';

export type NewContact = Pick<Contact, 'number' | 'message' | 'note' | 'timeZone'>;

/** In one statement. Building it takes a few milliseconds, for which the gateway serves no call. */
export const rowsAtOnce = 500;
const droppedAtOnce = 2000;

export function* batchesOf<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += rowsAtOnce) yield items.slice(start, start + rowsAtOnce);
}

/** Removes some of the rows past the end of the list. False if there were none. */
export async function dropUnlisted(tx: Database, { id, listed }: StoredCampaign): Promise<boolean> {
  const last = tx.selectFrom('contacts').select('position').where('campaign', '=', id);
  const { position = 0 } = (await last.orderBy('position', 'desc').limit(1).executeTakeFirst()) ?? {};
  if (position <= listed) return false;
  const from = Math.max(listed, position - droppedAtOnce);
  await tx.deleteFrom('contacts').where('campaign', '=', id).where('position', '>', from).execute();
  return true;
}

const timeOf = (ms: number | null): string | undefined => (ms ? new Date(ms).toISOString() : undefined);

function toContact(row: Selectable<ContactRow>): Contact {
  const { number, message, outcome, attempts } = row;
  return {
    ...{ number, message, outcome, attempts },
    note: row.note ?? undefined,
    timeZone: row.time_zone ?? undefined,
    detail: row.detail ?? undefined,
    lastAttemptAt: timeOf(row.called_at),
    nextAttemptAt: timeOf(row.due_at),
    callId: row.call_id ?? undefined,
    talkSeconds: row.talk_seconds ?? undefined,
    agent: row.agent ?? undefined,
    result: row.result ?? undefined,
    comment: row.comment ?? undefined,
  };
}

export class ContactStore {
  constructor(private readonly db: Database) {}

  /**
   * Adds all or none, and gives the numbers that the campaign had already. One long transaction would keep live
   * calls from the database, so the rows go in past the end of the list, and one last write moves that end.
   */
  async add(id: string, contacts: readonly NewContact[]): Promise<Set<string>> {
    const importId = randomUUID();
    const step = <T>(work: (tx: Database, campaign: StoredCampaign) => Promise<T>): Promise<T> =>
      withCampaign(this.db, id, (tx, campaign) => {
        if (campaign.importId === importId) return work(tx, campaign);
        throw new ConflictError(
          'Another change to the list came in between, so nothing was imported. Try again.',
        );
      });
    let position = await withCampaign(this.db, id, async (tx, { listed }) => {
      await setCampaign(tx, id, { import_id: importId });
      return listed;
    });
    while (await step(dropUnlisted));

    const known = new Set<string>();
    for (const batch of batchesOf(contacts)) {
      await step(async (tx, campaign) => {
        for (const number of await this.known(campaign, batch, tx)) known.add(number);
        const rows = batch
          .filter(({ number }) => !known.has(number))
          .map(({ number, message, note = null, timeZone = null }) => ({
            ...{ campaign: id, position: ++position, number, message, note, time_zone: timeZone },
            ...{ outcome: 'pending' as const, attempts: 0, due_at: 0 },
          }));
        if (rows.length > 0) await tx.insertInto('contacts').values(rows).execute();
      });
    }
    await step((tx, { state, listed }) => {
      const reopened = state === 'finished' && position > listed;
      return setCampaign(tx, id, { listed: position, import_id: null, state: reopened ? 'paused' : state });
    });
    return known;
  }

  /** Those of these numbers that the campaign has. */
  async known(campaign: StoredCampaign, contacts: readonly NewContact[], db = this.db): Promise<string[]> {
    const found: string[] = [];
    for (const batch of campaign.listed > 0 ? batchesOf(contacts) : []) {
      // With the position in the query, a planner that has no statistics walks the whole list for each batch.
      const rows = await db
        .selectFrom('contacts')
        .select(['number', 'position'])
        .where('campaign', '=', campaign.id)
        .where(
          'number',
          'in',
          batch.map(({ number }) => number),
        )
        .execute();
      for (const { number, position } of rows) if (position <= campaign.listed) found.push(number);
    }
    return found;
  }

  async page(
    campaign: StoredCampaign,
    { limit, after, outcome, search }: ContactQuery,
  ): Promise<Page<Contact>> {
    let query = contactsOf(this.db, campaign).selectAll().select('position as seq').orderBy('position');
    if (after !== undefined) query = query.where('position', '>', Math.min(after, campaign.listed));
    if (outcome) query = query.where('outcome', '=', outcome);
    if (search) query = query.where('number', 'like', numberPattern(search));
    return toPage(await query.limit(limit + 1).execute(), limit, toContact);
  }

  async counts(campaign: StoredCampaign): Promise<CampaignCounts> {
    const counted = contactsOf(this.db, campaign).select(({ fn }) => fn.countAll<number>().as('count'));
    // One statement, so that the parts add up while calls begin and end.
    const rows = await counted
      .select((eb) => eb.ref('outcome').$castTo<string>().as('kind'))
      .groupBy('outcome')
      .unionAll(
        counted.select((eb) => eb.cast<string>(eb.val('due'), 'text').as('kind')).where('due_at', '>=', 0),
      )
      .execute();
    const count = (kind: string): number => rows.find((row) => row.kind === kind)?.count ?? 0;
    const outcomes = Object.fromEntries(contactOutcomes.map((outcome) => [outcome, count(outcome)]));
    return {
      contacts: campaign.listed,
      remaining: count('due') + count('calling'),
      outcomes: outcomes as CampaignCounts['outcomes'],
    };
  }

  /** False if that call is not the contact's last. */
  async saveResult(
    call: { campaign: string; position: number; callId: string },
    { result, comment }: AgentResult,
  ): Promise<boolean> {
    const { numUpdatedRows } = await this.db
      .updateTable('contacts')
      .set({ result: result || null, comment: comment || null })
      .where((where) => where.and({ campaign: call.campaign, position: call.position, call_id: call.callId }))
      .executeTakeFirst();
    return numUpdatedRows > 0;
  }
}

/** For `like`: finds a part of a number however it is spaced. Text that no number holds finds nothing. */
export function numberPattern(search: string): string {
  return `%${search.replace(/[\s().-]/g, '').replace(/[^\d+*#]/g, 'x')}%`;
}
