import type { LiveState } from '../../protocol/call.js';

export type PartyEvent =
  | 'ring'
  | 'early-media'
  /** The visitor has pressed Answer. */
  | 'pick-up'
  | 'answer'
  | 'hold'
  | 'resume'
  | 'remote-hold'
  | 'remote-resume';

/**
 * ```
 * incoming ──► setup ──► ringing ◄──► early-media
 *                └──────────┴──────┬───────┘
 *                                  ▼
 *                               in-call ◄────► local-held
 *                                  ▲               ▲
 *                                  ▼               ▼
 *                             remote-held ◄──► both-held
 * ```
 * Any of these can end, in one of the outcomes.
 */
const transitions: Record<LiveState, Partial<Record<PartyEvent, LiveState>>> = {
  incoming: { 'pick-up': 'setup' },
  setup: { ring: 'ringing', 'early-media': 'early-media', answer: 'in-call' },
  ringing: { 'early-media': 'early-media', answer: 'in-call' },
  'early-media': { ring: 'ringing', answer: 'in-call' },
  'in-call': { hold: 'local-held', 'remote-hold': 'remote-held' },
  'local-held': { resume: 'in-call', 'remote-hold': 'both-held' },
  'remote-held': { hold: 'both-held', 'remote-resume': 'in-call' },
  'both-held': { resume: 'remote-held', 'remote-resume': 'local-held' },
};

/** The next state, or `undefined` if the event means nothing in this one. */
export function transition(state: LiveState, event: PartyEvent): LiveState | undefined {
  return transitions[state][event];
}

export function isHeldByUs(state: LiveState): boolean {
  return state === 'local-held' || state === 'both-held';
}

export function isHolding(state: LiveState): boolean {
  return state === 'remote-held' || state === 'both-held';
}
