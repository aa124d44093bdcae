/**
 * The queue of contacts, and each attempt from before its INVITE to its outcome. Beginning one takes the contact
 * out of the queue under the campaign's lock, so two gateways can never both have them.
 */
import type { Selectable, Updateable } from 'kysely';
import type { CampaignSettings, ContactOutcome } from '../../../protocol/campaigns.js';
import { isOrphan, stillOwned, type Fence } from '../owners.js';
import type { Database } from '../schema.js';
import {
  contactsOf,
  countAttempts,
  isActive,
  lockRow,
  retriedOutcomes,
  setCampaign,
  settingsOf,
  withCampaign,
  type StoredCampaign,
} from './campaign-rows.js';
import { DoNotCallStore } from './do-not-call.js';
import type { ContactRow } from './tables.js';

export type QueuedContact = Selectable<ContactRow> & { due_at: number };

export interface Attempt {
  callId: string;
  /** As they were before it. */
  contact: QueuedContact;
}

export interface Dialling {
  callId: string;
  gateway: string;
  /** Of the campaign's owner. Any other gateway dials only for its own browser agents. */
  fence?: Fence;
  now: number;
}

export type Refusal =
  /** The campaign is paused, or no longer this gateway's. */
  | 'stopped'
  | 'full'
  | 'too-soon'
  /** Another gateway has them, or they are not due any more. */
  | 'taken'
  | 'do-not-call';

export interface Result {
  outcome: ContactOutcome;
  detail?: string;
  talkSeconds?: number;
  agent?: string;
}

function retryTime(
  { retries }: CampaignSettings,
  outcome: ContactOutcome,
  attempts: number,
  now: number,
): number | null {
  const [, name] = retriedOutcomes.find(([retried]) => retried === outcome) ?? [];
  const rule = name && retries[name];
  return rule && attempts <= rule.times ? now + rule.afterSeconds * 1000 : null;
}

function updateContact(
  db: Database,
  { campaign, position }: Pick<ContactRow, 'campaign' | 'position'>,
  changes: Updateable<ContactRow>,
) {
  return db
    .updateTable('contacts')
    .set(changes)
    .where('campaign', '=', campaign)
    .where('position', '=', position);
}

export class AttemptStore {
  constructor(private readonly db: Database) {}

  /** The head of the queue, whether due or not. */
  queue(campaign: StoredCampaign, limit: number): Promise<QueuedContact[]> {
    const query = contactsOf(this.db, campaign).selectAll().where('due_at', '>=', 0);
    return query
      .orderBy('due_at')
      .orderBy('position')
      .limit(limit)
      .$narrowType<{ due_at: number }>()
      .execute();
  }

  /** Puts contacts off until their calling hours, unless those have changed since `seen` was read. */
  putOff(seen: StoredCampaign, positionsByTime: Map<number, number[]>): Promise<boolean> {
    const hoursOf = ({ callingHours, timeZone }: StoredCampaign): string =>
      JSON.stringify([callingHours, timeZone]);
    return withCampaign(this.db, seen.id, async (tx, campaign) => {
      if (hoursOf(campaign) !== hoursOf(seen)) return false;
      for (const [time, positions] of positionsByTime) {
        await tx
          .updateTable('contacts')
          .set((eb) => ({
            // Not in `where`, which would lead the planner to the queue's index.
            due_at: eb.case().when('due_at', '<', time).then(time).else(eb.ref('due_at')).end(),
            out_of_hours: 1,
          }))
          .where('campaign', '=', seen.id)
          .where('position', 'in', positions)
          .execute();
      }
      return true;
    });
  }

  /** The last step before the INVITE, and so the one that asks the do-not-call list. */
  begin(queued: QueuedContact, { callId, gateway, fence, now }: Dialling): Promise<Attempt | Refusal> {
    const { campaign: id, position } = queued;
    return withCampaign(this.db, id, async (tx, campaign) => {
      let member = tx.selectFrom('gateways').select('id').where('id', '=', gateway);
      if (fence) member = member.where(stillOwned(tx, fence));
      if (!isActive(campaign) || !(await member.executeTakeFirst())) return 'stopped';
      const row = await contactsOf(tx, campaign)
        .selectAll()
        .where('position', '=', position)
        .executeTakeFirst();
      if (row?.number !== queued.number || row.due_at === null || row.due_at > now) return 'taken';
      const cleared = { due_at: null, out_of_hours: null, detail: null };
      if (await new DoNotCallStore(tx).has(row.number)) {
        await updateContact(tx, row, { ...cleared, outcome: 'do-not-call' }).execute();
        return 'do-not-call';
      }
      if ((await countAttempts(tx, id)) >= campaign.maxCalls) return 'full';
      const gapMs = Math.ceil(60_000 / campaign.callsPerMinute);
      // A clock that has been set back must not stop the campaign for that long.
      if (now < campaign.nextCallAt && campaign.nextCallAt - now <= gapMs + 60_000) return 'too-soon';

      const calling = {
        outcome: 'calling',
        attempts: row.attempts + 1,
        call_id: callId,
        called_at: now,
      } as const;
      await updateContact(tx, row, { ...cleared, ...calling }).execute();
      await tx.insertInto('attempts').values({ call_id: callId, campaign: id, position, gateway }).execute();
      await setCampaign(tx, id, { next_call_at: now + gapMs });
      return { callId, contact: { ...row, due_at: row.due_at } };
    });
  }

  /** Idempotent, as is `undo`. Both also correct an attempt that was taken for interrupted. */
  settle(attempt: Attempt, { outcome, detail, talkSeconds, agent }: Result, now: number): Promise<void> {
    const attempts = attempt.contact.attempts + 1;
    return this.end(attempt, (settings) => ({
      ...{ outcome, attempts, ended_at: now, due_at: retryTime(settings, outcome, attempts, now) },
      ...{ detail: detail ?? null, talk_seconds: talkSeconds ?? null, agent: agent ?? null },
    }));
  }

  /** The attempt does not count. After an outage the contact goes to the back, so that the next try is another's. */
  undo(attempt: Attempt, outage?: { now: number; suspected: boolean }): Promise<void> {
    const { outcome, attempts, due_at, call_id, called_at, ended_at, detail, spared } = attempt.contact;
    return this.end(attempt, () => ({
      ...{ outcome, attempts, call_id, called_at, ended_at, detail },
      due_at: outage?.now ?? due_at,
      spared: outage?.suspected ? (spared ?? 0) + 1 : spared,
    }));
  }

  /** Ends the attempts of gateways that are gone. Gives how many. */
  async recover(now: number): Promise<number> {
    const orphans = await this.db
      .selectFrom('attempts')
      .innerJoin('contacts', (join) =>
        join
          .onRef('contacts.campaign', '=', 'attempts.campaign')
          .onRef('contacts.position', '=', 'attempts.position'),
      )
      .select(['attempts.call_id as callId', 'contacts.campaign', 'contacts.position', 'contacts.attempts'])
      .where(isOrphan)
      .execute();
    const outcome = 'interrupted';
    for (const { callId, ...contact } of orphans) {
      await this.end({ callId, contact }, (settings, wasOpen) => {
        const due_at = retryTime(settings, outcome, contact.attempts, now);
        return wasOpen ? { outcome, ended_at: now, due_at } : undefined;
      });
    }
    return orphans.length;
  }

  private end(
    { callId, contact }: { callId: string; contact: Pick<ContactRow, 'campaign' | 'position'> },
    changes: (settings: CampaignSettings, wasOpen: boolean) => Updateable<ContactRow> | undefined,
  ): Promise<void> {
    return this.db.transaction().execute(async (tx) => {
      const campaign = await lockRow(tx, contact.campaign);
      const open = await tx
        .deleteFrom('attempts')
        .where('call_id', '=', callId)
        .returning('call_id')
        .execute();
      const changed = campaign && changes(settingsOf(campaign), open.length > 0);
      if (!changed) return;
      const { numUpdatedRows } = await updateContact(tx, contact, changed)
        .where('call_id', '=', callId)
        .executeTakeFirst();
      if (numUpdatedRows > 0 && campaign.state === 'finished' && changed.due_at !== null)
        await setCampaign(tx, campaign.id, { state: 'running' });
    });
  }
}
