import { RefusedError } from '../util/errors.js';

const maxRange = 5000;

/** web801 and web818 give those two and all between. Leading zeros stay. */
export function usernamesBetween(first: string, last: string): string[] {
  const [[, prefix, from = ''] = [], [, lastPrefix, to = ''] = []] = [first, last].map(
    (name) => /^(.*?)(\d+)$/.exec(name) ?? [],
  );
  if (prefix === undefined || prefix !== lastPrefix) {
    throw new RefusedError(
      400,
      'last: must differ from the first only in the number that it ends with, as web801 and web818 do',
    );
  }
  const length = Number(BigInt(to) - BigInt(from)) + 1;
  if (length < 1) throw new RefusedError(400, 'last: must not come before the first');
  if (length > maxRange) throw new RefusedError(400, `last: a range has ${maxRange} accounts at most`);
  return Array.from(
    { length },
    (_, index) => prefix + `${BigInt(from) + BigInt(index)}`.padStart(from.length, '0'),
  );
}
