import type { Generated } from 'kysely';
import type { BlockedNumber, CampaignState, ContactOutcome } from '../../../protocol/campaigns.js';

/** `outage` shows as paused, and ends by itself when a call gets through. */
export type StoredState = CampaignState | 'outage';

export interface CampaignRow {
  seq: Generated<number>;
  id: string;
  state: StoredState;
  pause_reason: string | null;
  created_at: number;
  settings: string;
  /** Contacts past this position belong to an import that has not finished, and do not exist yet. */
  listed: number;
  import_id: string | null;
  /** Keeps the rate over all gateways. */
  next_call_at: number;
  answered: number;
  abandoned: number;
}

export interface ContactRow {
  campaign: string;
  position: number;
  number: string;
  message: string;
  note: string | null;
  time_zone: string | null;
  outcome: ContactOutcome;
  attempts: number;
  /** The queue's order: 0 at first, and null for a contact who is not to be called. */
  due_at: number | null;
  /** 1 while it is the calling hours that have put `due_at` off. */
  out_of_hours: number | null;
  /** Attempts that did not count, because they were put down to an outage. */
  spared: number | null;
  call_id: string | null;
  called_at: number | null;
  ended_at: number | null;
  detail: string | null;
  talk_seconds: number | null;
  agent: string | null;
  result: string | null;
  comment: string | null;
}

export interface DialerTables {
  campaigns: CampaignRow;
  contacts: ContactRow;
  /** Those under way. */
  attempts: { call_id: string; campaign: string; position: number; gateway: string };
  /** `id` is the number, and `tail` its last digits. */
  do_not_call: {
    seq: Generated<number>;
    id: string;
    tail: string;
    source: BlockedNumber['source'];
    added_at: number;
  };
}
