import { expect, it } from 'vitest';
import { initialSnapshot, type Call, type Snapshot } from '../../sdk/snapshot.js';
import { callbackReason } from './callback-reason.js';

const withCall = (call: Partial<Call>): Partial<Snapshot> => ({
  call: { id: 'a', direction: 'out', state: 'ringing', peer: { number: '' }, ...call },
});

it.each<[Partial<Snapshot>, boolean, string | undefined]>([
  [{}, false, undefined],
  [{ line: { state: 'waiting', position: 1, reason: 'all-in-use' } }, false, 'no-line'],
  [{ link: { state: 'offline', reason: 'queue-full' } }, false, 'no-line'],
  [{ link: { state: 'offline', reason: 'token-refused' } }, false, undefined],
  [withCall({}), true, undefined],
  [withCall({ state: 'unavailable', cause: 'closed' }), false, 'closed'],
  [withCall({ state: 'not-allowed', cause: 'daily-limit' }), false, 'no-line'],
  [withCall({ state: 'not-allowed', cause: 'number-not-allowed' }), false, undefined],
  [withCall({ state: 'unavailable', cause: 'no-answer' }), true, 'no-answer'],
  [withCall({ state: 'busy', cause: 'remote' }), false, 'no-answer'],
  [withCall({ state: 'cancelled', cause: 'local' }), true, 'no-answer'],
  [withCall({ state: 'cancelled', cause: 'local' }), false, undefined],
  [withCall({ state: 'error', cause: 'pbx-error', answeredAt: 1 }), true, undefined],
  [withCall({ state: 'rejected', cause: 'local', direction: 'in' }), false, undefined],
])('%j, having rung: %s, gives %s', (change, rang, reason) => {
  expect(callbackReason({ ...initialSnapshot, ...change }, rang)).toBe(reason);
});
