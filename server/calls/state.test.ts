import { expect, test } from 'vitest';
import type { LiveState } from '../../protocol/call.js';
import { transition, type PartyEvent } from './state.js';

test.each([
  ['setup', 'ring early-media ring answer', 'in-call'],
  ['incoming', 'pick-up answer', 'in-call'],
  ['in-call', 'hold remote-hold', 'both-held'],
  ['in-call', 'hold remote-hold resume', 'remote-held'],
  ['in-call', 'remote-hold hold remote-resume', 'local-held'],
  ['incoming', 'answer', undefined],
  ['ringing', 'hold', undefined],
  ['in-call', 'ring', undefined],
  ['remote-held', 'resume', undefined],
  ['local-held', 'remote-resume', undefined],
])('%s, then %s: %s', (start, events, end) => {
  let state = start as LiveState | undefined;
  for (const event of events.split(' ')) state &&= transition(state, event as PartyEvent);
  expect(state).toBe(end);
});
