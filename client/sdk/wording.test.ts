import { expect, it } from 'vitest';
import { initialSnapshot, type Call, type Snapshot } from './snapshot.js';
import { translator } from './texts.js';
import { durationText, statusOf } from './wording.js';

const t = translator();
const open: Snapshot = { ...initialSnapshot, link: { state: 'open' } };
const withCall = (call: Partial<Call>): Partial<Snapshot> => ({
  call: { id: 'a', direction: 'out', state: 'in-call', peer: { number: '200' }, ...call },
});

it.each<[Partial<Snapshot>, string, RegExp]>([
  [{}, 'connecting', /Connecting/],
  [{ line: { state: 'waiting', position: 3, reason: 'all-in-use' } }, 'waiting', /number 3 in the queue/],
  [{ link: { state: 'offline', reason: 'insecure' } }, 'offline', /HTTPS/],
  [{ ...withCall({}), link: { state: 'offline', reason: 'unreachable' } }, 'reconnecting', /Reconnecting/],
  [{ ...withCall({ state: 'busy' }), link: { state: 'reconnecting' } }, 'busy', /busy/],
  [withCall({ state: 'cancelled', cause: 'remote', direction: 'in' }), 'cancelled', /Missed/],
  [withCall({ state: 'rejected', cause: 'local', direction: 'in' }), 'rejected', /declined/],
  [withCall({ state: 'error', cause: 'no-common-codec' }), 'error', /codec/],
  [withCall({ state: 'error', problem: 'missing' }), 'error', /No microphone/],
])('words %j', (change, state, text) => {
  expect(statusOf({ ...open, ...change }, t)).toEqual({ state, text: expect.stringMatching(text) });
});

it('takes replaced texts, and fills in names as they are', () => {
  const german = translator({ 'call.waiting-party': '{party} wartet' });
  expect(german('call.waiting-party', { party: '$& {party}' })).toBe('$& {party} wartet');
  expect(german('label.call')).toBe('Call');
});

it('writes durations as a clock does', () => {
  expect([-5, 65_999, 3_665_000].map(durationText)).toEqual(['0:00', '1:05', '1:01:05']);
});
