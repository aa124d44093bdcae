import { expect, test } from 'vitest';
import type { Ending } from '../../protocol/call.js';
import { endingOf } from '../sip/ending.js';
import { verdictOn, type Reach } from './verdict.js';

const silent = endingOf({ status: 408, local: true });
const gaveUp: Ending = { state: 'unavailable', cause: 'no-answer' };
const shutdown: Ending = { state: 'error', cause: 'shutdown' };
const noMedia: Ending = { state: 'error', cause: 'media-server-lost' };

function judge(ending: Ending | number, reached: Reach) {
  const { outcome, unmade, fault } = verdictOn(
    typeof ending === 'number' ? endingOf({ status: ending }) : ending,
    reached,
  );
  return (unmade ? 'unmade' : outcome) + (fault ? ', fault' : '');
}

test.each<[Ending | number, Reach, string]>([
  [486, 'invite', 'busy'],
  [404, 'invite', 'failed'],
  [603, 'ringing', 'failed'],
  [480, 'invite', 'no-answer'],
  [gaveUp, 'ringing', 'no-answer'],
  [gaveUp, 'invite', 'no-answer, fault'],
  [408, 'invite', 'no-answer, fault'],
  [503, 'invite', 'failed, fault'],
  [gaveUp, 'early-media', 'no-answer'],
  [503, 'early-media', 'failed, fault'],
  [503, 'ringing', 'failed'],
  [403, 'invite', 'failed, fault'],
  [407, 'invite', 'unmade, fault'],
  [silent, 'invite', 'unmade, fault'],
  [silent, 'ringing', 'no-answer'],
  [noMedia, 'nothing', 'unmade, fault'],
  [noMedia, 'invite', 'interrupted'],
  [shutdown, 'nothing', 'unmade'],
  [shutdown, 'ringing', 'interrupted'],
])('%j, having reached %s, is %s', (ending, reached, expected) => {
  expect(judge(ending, reached)).toBe(expected);
});
