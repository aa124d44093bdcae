/** What the end of a call that nobody answered says of the contact, and of the PBX. */
import type { Cause, Ending } from '../../protocol/call.js';
import type { Result } from '../store/dialer/attempts.js';

export interface Verdict extends Result {
  /** No INVITE was sent, or the contact's phone cannot have rung. The attempt does not count. */
  unmade?: boolean;
  /** As a sentence. Unless the attempt is `unmade`, it may as well be this one number that is at fault. */
  fault?: string;
}

const outages: Partial<Record<Cause, string>> = {
  'pbx-unreachable': 'The PBX does not answer.',
  'pbx-refused-password': "The PBX refuses an account's password.",
  'media-server-lost': 'The media server does not answer.',
};

/** A call that the gateway has cut short through its own fault. */
export const isInterruption = ({ cause }: Ending): boolean =>
  cause === 'shutdown' || cause === 'media-server-lost' || cause === 'internal';

export function detailOf({ state, cause, status }: Ending): string {
  return `${cause === 'remote' ? state : cause}${status ? ` (${status})` : ''}`;
}

export function verdictOn(ending: Ending, reached: { invited: boolean; rang: boolean }): Verdict {
  const { state, cause, status = 0 } = ending;
  const detail = detailOf(ending);
  const outage = outages[cause];
  // A lost media server says nothing of how far the INVITE got.
  const cannotHaveRung = !reached.invited || (outage && !reached.rang && !isInterruption(ending));
  if (cannotHaveRung) return { outcome: 'failed', detail, unmade: true, fault: outage };
  if (isInterruption(ending)) return { outcome: 'interrupted', detail };
  if (state === 'busy') return { outcome: 'busy', detail };

  const unanswered = cause === 'no-answer' || status === 480 || status === 487 || outage !== undefined;
  const verdict: Verdict = { outcome: unanswered ? 'no-answer' : 'failed', detail };
  // These are also what a PBX says when its trunk is down, out of credit or set up wrongly.
  const suspect =
    cause === 'no-answer' || state === 'error' || status === 403 || Math.floor(status / 100) === 5;
  if (suspect && !reached.rang) verdict.fault = `Calls fail before they ring: ${detail}.`;
  return verdict;
}
