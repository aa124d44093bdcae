import type { WaitReason } from '../../protocol/campaigns.js';
import type { AttemptStore, QueuedContact } from '../store/dialer/attempts.js';
import type { StoredCampaign } from '../store/dialer/campaign-rows.js';
import { rowsAtOnce } from '../store/dialer/contacts.js';
import type { Clock } from '../util/clock.js';
import { CallingHours } from './calling-hours.js';

/** Nobody may be called yet. */
export interface Delay {
  reason: Extract<WaitReason, 'calling-hours' | 'retries'>;
  until?: number;
}

/**
 * The first contact who may be called now, or why there is none. Those at the head of the queue whose hour is
 * wrong are put off until it is right, so each is looked at once a night and the query never has to skip any.
 */
export async function nextContact(
  campaign: StoredCampaign,
  { attempts, clock }: { attempts: AttemptStore; clock: Clock },
): Promise<QueuedContact | Delay | 'none'> {
  const now = clock.now();
  const hours = new CallingHours(campaign, now);
  for (let limit = 1; ; limit = rowsAtOnce) {
    const queue = await attempts.queue(campaign, limit);
    const [first] = queue;
    if (!first) return 'none';
    if (first.due_at > now)
      return { reason: first.out_of_hours ? 'calling-hours' : 'retries', until: first.due_at };
    if (hours.nextFor(first) === now) return first;

    const later = new Map<number, number[]>();
    for (const contact of queue.filter(({ due_at }) => due_at <= now)) {
      const time = hours.nextFor(contact);
      if (time > now) later.set(time, [...(later.get(time) ?? []), contact.position]);
    }
    if (!(await attempts.putOff(campaign, later))) return { reason: 'calling-hours' };
  }
}
