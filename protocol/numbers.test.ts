import { describe, expect, test } from 'vitest';
import { compilePattern, matchesAny, normaliseNumber } from './numbers.js';

describe('a number', () => {
  test.each([
    ['+36 (30) 123-45.67', '+36301234567'],
    ['\u202a+1 202\u2011555\u00a00177\u202c', '+12025550177'],
    ['[0] 800', '0800'],
    ['*97#', '*97#'],
  ])('%j is dialled as %s', (text, number) => expect(normaliseNumber(text)).toBe(number));

  test.each([
    '',
    ' ',
    '+',
    '1+2',
    '100\n',
    '100\r\nVia: x',
    '100\t',
    'sip:100@pbx',
    '100@pbx',
    '100;x=1',
    '١٠٠',
    '1'.repeat(33),
  ])('%j is none', (text) => expect(normaliseNumber(text)).toBeUndefined());
});

describe('a pattern', () => {
  test.each([
    ['1XX', ['100', '199'], ['10', '1000', '200', '1*0', '1#0', '+100']],
    ['ZN', ['12', '99'], ['02', '11']],
    ['[1-47]0', ['10', '40', '70'], ['50', '00']],
    ['+3630.', ['+36301', '+36301234567'], ['+3630', '36301', '+3630*1', '+36301#']],
    ['.', ['1', '0036'], ['+36', '*97', '1#']],
    ['_nxx', ['200'], ['100']],
    ['*9X#', ['*97#'], ['97#', '*97']],
  ])('%s', (pattern, allowed, refused) => {
    expect([...allowed, ...refused].filter((number) => matchesAny([pattern], number))).toEqual(allowed);
  });

  test.each(['', '+', '1.X', '1..', '[', '[]', '[9-1]', '[*]', '1+', '(1|2)', '1!', 'a'])(
    '%j is not valid',
    (pattern) => expect(compilePattern(pattern)).toBeUndefined(),
  );
});
