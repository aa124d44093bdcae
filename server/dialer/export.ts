import type { Writable } from 'node:stream';
import type { Contact } from '../../protocol/campaigns.js';
import { writeCsv, type Columns } from '../reporting/csv.js';
import type { StoredCampaign } from '../store/dialer/campaign-rows.js';
import type { ContactStore } from '../store/dialer/contacts.js';

/** The first four have the importer's headings, so that an export can be the next campaign's list. */
const columns: Columns<Contact> = {
  number: ({ number }) => number,
  message: ({ message }) => message,
  note: ({ note }) => note,
  time_zone: ({ timeZone }) => timeZone,
  outcome: ({ outcome }) => outcome,
  detail: ({ detail }) => detail,
  attempts: ({ attempts }) => attempts,
  last_attempt: ({ lastAttemptAt }) => lastAttemptAt,
  next_attempt: ({ nextAttemptAt }) => nextAttemptAt,
  talk_seconds: ({ talkSeconds }) => talkSeconds,
  agent: ({ agent }) => agent,
  result: ({ result }) => result,
  agent_comment: ({ comment }) => comment,
  call_id: ({ callId }) => callId,
};

export function writeResultsCsv(
  contacts: ContactStore,
  campaign: StoredCampaign,
  to: Writable,
): Promise<void> {
  return writeCsv(columns, (query) => contacts.page(campaign, query), to);
}
