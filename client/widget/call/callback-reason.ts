import type { Cause } from '../../../protocol/call.js';
import type { NewCallback } from '../../../protocol/widget.js';
import type { Snapshot } from '../../sdk/index.js';

export type Reason = NewCallback['reason'];

const byCause: Partial<Record<Cause, Reason>> = {
  closed: 'closed',
  'no-line': 'no-line',
  'site-busy': 'no-line',
  'daily-limit': 'no-line',
  'pbx-unreachable': 'no-line',
  'pbx-refused-password': 'no-line',
  'pbx-error': 'no-line',
};

/** Why the visitor may want to be called back, if they may. `rang`: a phone rang for this call. */
export function callbackReason({ call, link, line }: Snapshot, rang: boolean): Reason | undefined {
  if (!call) {
    const full = link.state === 'offline' && (link.reason === 'queue-full' || link.reason === 'too-many');
    return full || line?.state === 'waiting' ? 'no-line' : undefined;
  }
  const { direction, answeredAt, state, cause } = call;
  if (direction === 'in' || answeredAt !== undefined) return undefined;
  // Few visitors wait for the ringing to time out.
  const unanswered = ['busy', 'unavailable', 'rejected'].includes(state) || (state === 'cancelled' && rang);
  return (cause && byCause[cause]) ?? (unanswered ? 'no-answer' : undefined);
}
