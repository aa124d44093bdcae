import { expect, test } from 'vitest';
import { newCampaignSchema } from './campaigns.js';
import { describeIssues } from './common.js';

const sound = { name: 'Spring', mode: 'message' };

test.each([
  [{ name: undefined }, 'name: is missing'],
  [{ name: '' }, 'name: must not be empty'],
  [{ name: 7 }, 'name: must be text'],
  [{ mode: 'auto' }, 'mode: must be one of "message", "progressive", "predictive"'],
  [{ maxCalls: 0 }, 'maxCalls: must be 1 or more'],
  [{ maxCalls: 1.5 }, 'maxCalls: must be a whole number'],
  [{ ringSeconds: 500 }, 'ringSeconds: must not be more than 110'],
  [{ agents: '201' }, 'agents: must be a list'],
  [{ maxcalls: 2 }, 'The input has the unknown field "maxcalls"'],
])('%j is refused with "%s"', (change, wording) => {
  expect(describeIssues(newCampaignSchema.safeParse({ ...sound, ...change }).error!)).toBe(wording);
});
