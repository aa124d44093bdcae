/** Flite reads ASCII alone, drops the rest without a word, and takes most signs for letters. */
import { withoutAccents } from '../latin.js';

const currencies: Record<string, [one: string, many: string, hundredths?: string]> = {
  $: ['dollar', 'dollars', 'cents'],
  '€': ['euro', 'euros', 'cents'],
  '£': ['pound', 'pounds', 'pence'],
  '¥': ['yen', 'yen'],
  '₹': ['rupee', 'rupees'],
  '¢': ['cent', 'cents'],
};
const SIGN = `([${Object.keys(currencies).join('')}])`;
const AMOUNT = String.raw`(\d{1,3}(?:[,.]\d{3})+|\d+)(?:[.,](\d\d?))?(?!\d)`;

function money(sign: string, units: string, fraction = '', scale = ''): string {
  const [one, many, hundredths] = currencies[sign]!;
  const whole = units.replace(/\D/g, '').replace(/\B(?=(\d{3})+$)/g, ',');
  if (scale || !hundredths) return ` ${whole}${fraction && `.${fraction}`}${scale} ${many} `;
  const cents = Number(fraction.padEnd(2, '0'));
  return ` ${whole} ${whole === '1' ? one : many}${cents ? ` and ${cents} ${hundredths}` : ''} `;
}

const ordinals: Record<string, string> = { one: 'st', two: 'nd', few: 'rd', other: 'th' };

function date(year: string, month: string, day: string): string {
  const name = new Date(2000, Number(month) - 1).toLocaleString('en', { month: 'long' });
  const ending = ordinals[new Intl.PluralRules('en', { type: 'ordinal' }).select(Number(day))];
  return `${name} ${Number(day)}${ending}, ${year}`;
}

const signs: Record<string, string> = {
  '&': 'and',
  '+': 'plus',
  '@': 'at',
  '#': 'hash',
  '*': 'star',
  '=': 'equals',
  '%': 'percent',
  '×': 'times',
  '÷': 'divided by',
  '±': 'plus or minus',
  '°': 'degrees',
  '§': 'section',
  μ: 'micro',
};
const fractions: Record<string, string> = { '½': 'a half', '¼': 'a quarter', '¾': 'three quarters' };

type Rule = [pattern: RegExp, spoken: (...groups: string[]) => string];

const rules: Rule[] = [
  [
    new RegExp(`${SIGN} ?${AMOUNT}( (?:thousand|[mb]illion))?`, 'g'),
    (sign, units, fraction, scale) => money(sign, units, fraction, scale),
  ],
  [new RegExp(`${AMOUNT} ?${SIGN}`, 'g'), (units, fraction, sign) => money(sign, units, fraction)],
  [new RegExp(SIGN, 'g'), (sign) => ` ${currencies[sign]![1]} `],
  [/\b(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])\b/g, date],
  [
    /(?<![\d-])(\d\d?(?::\d\d)?(?: ?[ap]m)?) ?- ?(\d\d?(?::\d\d)?)(?![\d-])/gi,
    (from, to) => `${from} to ${to}`,
  ],
  [/(\d) ?([ap])m\b/gi, (digit, half) => `${digit} ${half.toUpperCase()}.M`],
  [/\b24\/7\b/g, () => '24 7'],
  [/(?<=[a-z\d]{2})\.(?=[a-z]{2})/g, () => ' dot '],
  [/#(?=\d)/g, () => ' number '],
  [/\*+(\w[^*]*\w)\*+/g, (stressed) => stressed],
  [/° ?([CF])\b/g, (scale) => ` degrees ${scale === 'C' ? 'Celsius' : 'Fahrenheit'}`],
  [/[&+@#*=%×÷±°§]|(?<!\p{Script=Greek})μ(?=[a-z])/gu, (sign) => ` ${signs[sign]} `],
  [/\s-+\s|[—―•·|]/g, () => ', '],
  // Brackets, arrows and emoji adorn a text, and a person who read it aloud would pass over them too.
  [/[^\p{L}\p{N}\p{M}\p{Sc} .,;:!?'"()-]|\ufe0f|\u20e3/gu, () => ' '],
];

function spelledOut(text: string): string {
  const whole = text.replace(/(\d ?)?([½¼¾])/g, (_, digit = '', part: string) =>
    digit ? `${digit} and ${fractions[part]} ` : ` ${fractions[part]} `,
  );
  return rules.reduce(
    (result, [pattern, spoken]) =>
      result.replace(pattern, (match, ...rest: string[]) =>
        // After the groups come the offset and the whole text.
        rest.length > 2 ? spoken(...rest.slice(0, -2)) : spoken(match),
      ),
    withoutAccents(whole),
  );
}

/** The text as Flite should be given it. */
export function inPlainEnglish(text: string): string {
  return spelledOut(text)
    .replace(/[^!-~]+/g, ' ')
    .replace(/ (?=[.,;:!?](\s|$))/g, '')
    .trim();
}

export function notEnglish(text: string): string[] {
  // An import asks this of every row, and plain ASCII with a letter or a digit loses no word.
  if (!/[^ -~]/.test(text) && /[a-z\d]/i.test(text)) return [];
  const words = text.split(' ').filter(Boolean);
  const lost = /[a-z\d]/i.test(inPlainEnglish(text))
    ? words.filter((word) => /[^ -~]/.test(spelledOut(word)))
    : words;
  return [...new Set(lost)];
}
