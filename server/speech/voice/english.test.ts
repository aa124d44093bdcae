import { expect, test } from 'vitest';
import { inPlainEnglish, notEnglish } from './english.js';

test.each([
  ['Zoë’s “Straße” café — Łódź…', `Zoe's "Strasse" cafe, lodz...`],
  ['£1,200.50, 3,99 € or $1', '1,200 pounds and 50 pence, 3 euros and 99 cents or 1 dollar'],
  ['$1.5 million', '1.5 million dollars'],
  ['9am–5:30pm, or 9-5 on 2030-12-03', '9 A.M to 5:30 P.M, or 9 to 5 on December 3rd, 2030'],
  ['Call +1 555-123-4567, then press # or *', 'Call plus 1 555-123-4567, then press hash or star'],
  [
    'Order #7: 1½ kg at 20°C, 50% off',
    'Order number 7: 1 and a half kg at 20 degrees Celsius, 50 percent off',
  ],
  ['Q&A: help@example.com', 'Q and A: help at example dot com'],
  ['Acme™ says **thanks** 👍🏽 ❤️', 'Acme says thanks'],
])('%s is spoken', (text, spoken) => {
  expect([inPlainEnglish(text), notEnglish(text)]).toEqual([spoken, []]);
});

test('what would be lost is named', () => {
  expect(notEnglish('Dear Иван, 你好 ₿5')).toEqual(['Иван,', '你好', '₿5']);
  expect(notEnglish('🙂 ?')).toEqual(['🙂', '?']);
  expect(notEnglish('')).toEqual([]);
});
