import type { Writable } from 'node:stream';
import type { Contact, ContactFilter } from '../../protocol/campaigns.js';
import { guarded } from '../util/text-guard.js';
import { writeCsv, type Columns } from '../reporting/csv.js';
import type { StoredCampaign } from '../store/dialer/campaign-rows.js';
import type { ContactStore } from '../store/dialer/contacts.js';

/** The first four have the importer's headings, so that an export can be the next campaign's list. */
const columns: Columns<Contact> = {
  number: ({ number }) => guarded(number),
  message: ({ message }) => guarded(message),
  note: ({ note }) => guarded(note),
  time_zone: ({ timeZone }) => timeZone,
  outcome: ({ outcome }) => outcome,
  detail: ({ detail }) => detail,
  attempts: ({ attempts }) => attempts,
  last_attempt: ({ lastAttemptAt }) => lastAttemptAt,
  next_attempt: ({ nextAttemptAt }) => nextAttemptAt,
  talk_seconds: ({ talkSeconds }) => talkSeconds,
  agent: ({ agent }) => guarded(agent),
  result: ({ result }) => guarded(result),
  agent_comment: ({ comment }) => guarded(comment),
  call_id: ({ callId }) => callId,
};

export function writeResultsCsv(
  contacts: ContactStore,
  campaign: StoredCampaign,
  filter: ContactFilter,
  to: Writable,
): Promise<void> {
  return writeCsv(columns, (query) => contacts.page(campaign, { ...filter, ...query }), to);
}
