import { expect, test } from 'vitest';
import type { Ending } from '../../protocol/call.js';
import { endingOf } from '../sip/ending.js';
import { verdictOn } from './verdict.js';

const silent = endingOf({ status: 408, local: true });
const gaveUp: Ending = { state: 'unavailable', cause: 'no-answer' };
const shutdown: Ending = { state: 'error', cause: 'shutdown' };
const noMedia: Ending = { state: 'error', cause: 'media-server-lost' };

function judge(ending: Ending | number, reached: string) {
  const { outcome, unmade, fault } = verdictOn(
    typeof ending === 'number' ? endingOf({ status: ending }) : ending,
    {
      invited: reached !== 'nothing',
      rang: reached === 'ringing',
    },
  );
  return (unmade ? 'unmade' : outcome) + (fault ? ', fault' : '');
}

test.each<[Ending | number, string, string]>([
  [486, 'the PBX', 'busy'],
  [404, 'the PBX', 'failed'],
  [603, 'ringing', 'failed'],
  [480, 'the PBX', 'no-answer'],
  [gaveUp, 'ringing', 'no-answer'],
  [gaveUp, 'the PBX', 'no-answer, fault'],
  [408, 'the PBX', 'no-answer, fault'],
  [503, 'the PBX', 'failed, fault'],
  [503, 'ringing', 'failed'],
  [403, 'the PBX', 'failed, fault'],
  [407, 'the PBX', 'unmade, fault'],
  [silent, 'the PBX', 'unmade, fault'],
  [silent, 'ringing', 'no-answer'],
  [noMedia, 'nothing', 'unmade, fault'],
  [noMedia, 'the PBX', 'interrupted'],
  [shutdown, 'nothing', 'unmade'],
  [shutdown, 'ringing', 'interrupted'],
])('%j, having reached %s, is %s', (ending, reached, expected) => {
  expect(judge(ending, reached)).toBe(expected);
});
