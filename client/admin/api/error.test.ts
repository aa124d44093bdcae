import { expect, test } from 'vitest';
import { describeIssues } from '../../../protocol/common.js';
import { sitePatchSchema } from '../../../protocol/sites.js';
import { ApiError } from './error.js';

test("the gateway's list of faults is taken apart by field", () => {
  const { error } = sitePatchSchema.safeParse({ allowedNumbers: ['1XX', '?'], limits: { callsAtOnce: 0 } });
  const { fields } = new ApiError(400, describeIssues(error!));
  expect(fields.map(({ path }) => path)).toEqual(['allowedNumbers.1', 'limits.callsAtOnce']);
  expect(fields.map(({ message }) => message)).toEqual(error!.issues.map(({ message }) => message));
});

test('a sentence belongs to no field', () => {
  expect(new ApiError(400, 'Line 3: the domain is missing.').fields).toEqual([]);
  expect(new ApiError(409, 'pool: in use').fields).toEqual([]);
});
