import { withoutAccents } from '../latin.js';

const small = (
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen ' +
  'seventeen eighteen nineteen'
).split(' ');
const tens = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');

/** Up to 99 and whole hundreds as a number. The rest digit by digit, as people say an extension. */
function numberInWords(digits: string): string {
  const [first = 0, second = 0] = [...digits].map(Number);
  if (/^1?\d$/.test(digits)) return small[Number(digits)]!;
  if (/^[2-9]\d$/.test(digits)) return `${tens[first - 2]} ${second ? small[second] : ''}`;
  if (/^[1-9]00$/.test(digits)) return `${small[first]} hundred`;
  return [...digits].map((digit) => small[Number(digit)]).join(' ');
}

/** A phrase as the dictionary spells it: "Café & Bar 2" is cafe, and, bar, two. */
export function wordsOf(phrase: string): string[] {
  const spelled = withoutAccents(phrase)
    .toLowerCase()
    .replaceAll('&', ' and ')
    .replace(/\d+/g, (digits) => ` ${numberInWords(digits)} `);
  return spelled.match(/[\p{L}\p{N}\p{M}]+(?:'\p{L}+)*/gu) ?? [];
}
