/** What the end of a call that nobody answered says of the contact, and of the PBX. */
import type { Cause, Ending } from '../../protocol/call.js';
import type { Result } from '../store/dialer/attempts.js';

export interface Verdict extends Result {
  /** No INVITE was sent, or the contact's phone cannot have rung. The attempt does not count. */
  unmade?: boolean;
  /** As a sentence. Unless the attempt is `unmade`, it may as well be this one number that is at fault. */
  fault?: string;
  /** The PBX says that there is no such number. */
  unknownNumber?: boolean;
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

/** How far a call got. `early-media` may be a phone's ringback, or the PBX saying that all circuits are busy. */
export type Reach = 'nothing' | 'invite' | 'early-media' | 'ringing';

export const frozen: Readonly<Verdict> = { outcome: 'interrupted', detail: 'the gateway was frozen' };

/** `woken`: the gateway was frozen until just now, so only a refusal proves that nobody answered. */
export function verdictOn(ending: Ending, reached: Reach, { woken = false } = {}): Verdict {
  const { state, cause, status = 0 } = ending;
  if (woken && reached !== 'nothing' && !status) return { ...frozen };
  const detail = detailOf(ending);
  const outage = outages[cause];
  // A lost media server says nothing of how far the INVITE got.
  const cannotHaveRung = reached === 'nothing' || (outage && reached === 'invite' && !isInterruption(ending));
  if (cannotHaveRung) return { outcome: 'failed', detail, unmade: true, fault: outage };
  if (isInterruption(ending)) return { outcome: 'interrupted', detail };
  if (state === 'busy') return { outcome: 'busy', detail };
  if (state === 'not-found') return { outcome: 'failed', detail, unknownNumber: true };

  const unanswered = cause === 'no-answer' || status === 480 || status === 487 || outage !== undefined;
  const verdict: Verdict = { outcome: unanswered ? 'no-answer' : 'failed', detail };
  // These are also what a PBX says when its trunk is down, out of credit or set up wrongly.
  const refused = state === 'error' || status === 403 || Math.floor(status / 100) === 5;
  const suspect = refused ? reached !== 'ringing' : cause === 'no-answer' && reached === 'invite';
  return suspect ? { ...verdict, fault: `Calls fail before they ring: ${detail}.` } : verdict;
}
