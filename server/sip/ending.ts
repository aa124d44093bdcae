import type { Ending, Outcome } from '../../protocol/call.js';

const outcomes: Partial<Record<Outcome, number[]>> = {
  busy: [486, 600],
  'not-found': [404, 410, 484, 485, 604],
  rejected: [403, 433, 603, 607, 608],
  unavailable: [408, 480, 487, 502, 503, 504],
};

/** What a failure response means to a visitor. */
export function endingOf({ status, local = false }: { status: number; local?: boolean }): Ending {
  if (local) return { state: 'unavailable', cause: 'pbx-unreachable' };
  if (status === 401 || status === 407) return { state: 'error', cause: 'pbx-refused-password', status };
  if (status === 488 || status === 606) return { state: 'error', cause: 'no-common-codec', status };
  for (const state of ['busy', 'not-found', 'rejected', 'unavailable'] as const) {
    if (outcomes[state]?.includes(status))
      return { state, cause: status === 408 ? 'no-answer' : 'remote', status };
  }
  return { state: 'error', cause: 'pbx-error', status };
}
