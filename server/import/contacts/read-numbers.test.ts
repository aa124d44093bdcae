import { expect, test } from 'vitest';
import { parseTable } from '../table/parse.js';
import { tableOptions } from './read-contacts.js';
import { numbersOf, readNumbers } from './read-numbers.js';

const read = async (file: string) =>
  numbersOf(await parseTable(Buffer.from(file), tableOptions), { country: 'US' });
const [a, b, c] = ['3125550111', '3125550122', '3125550133'];
const numbers = [a, b, c].map((national) => `+1${national}`);

test.each([
  ['one on each line', `${a}\n${b}\n${c}`],
  ['all on one line', `${a}, ${b}, ${c}`],
  ['with mixed separators', `${a};${b},${c}`],
  ['beside dates and remarks', `${a},2031-04-05,2\n${b},asked twice,${c}`],
  ['with the area code apart', '312,5550111\n312,5550122\n312,5550133'],
  ['in several columns', `Customer ID,Phone,Ext,Mobile,Phone 2\n3125550199,${a},4,${b},${a}\n7,,,,${c}`],
  ['with two in a cell', `Name,Phone\nShop,"${a}\n${b}"\nDepot,${c}`],
  ['in rows that no campaign would take', `Phone,Message,tz\n${a},#REF!,\n${b},Hi,Mars\n${c},Hi,there,UTC`],
])('every number of a do-not-call list is read: %s', async (_, file) => {
  expect(await read(file)).toMatchObject({ numbers, skipped: [] });
});

test('a number that cannot be read is reported, and costs its row no other', async () => {
  const file = `Phone,Mobile,Name\n3.12555E+09,${a}\n${b},none\n,,Shop\n${a}\n0311`;
  const list = await readNumbers(Buffer.from(file), { country: 'US' });
  expect(list.numbers).toEqual([numbers[0], numbers[1], '0311']);
  expect(list.skipped).toEqual(
    [/rounded/, /not a phone number/, /no number/, /duplicate of line 2/].map((cause, index) => ({
      line: index + 2,
      reason: expect.stringMatching(cause),
    })),
  );
});
