import { expect, test } from 'vitest';
import { usernamesBetween } from './range.js';

test.each([
  ['web801', 'web803', ['web801', 'web802', 'web803']],
  ['0099', '0101', ['0099', '0100', '0101']],
  ['a1b9', 'a1b10', ['a1b9', 'a1b10']],
])('%s to %s', (first, last, all) => expect(usernamesBetween(first, last)).toEqual(all));

test.each([
  ['web', 'web', /differ/],
  ['a1', 'b2', /differ/],
  ['5', '4', /before/],
  ['1', '9'.repeat(30), /5000/],
])('%s to %s is refused', (first, last, cause) => expect(() => usernamesBetween(first, last)).toThrow(cause));
