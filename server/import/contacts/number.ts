import {
  getCountryCallingCode,
  isSupportedCountry,
  parsePhoneNumberFromString,
  validatePhoneNumberLength,
  type CountryCode,
} from 'libphonenumber-js';
import { normaliseNumber } from '../../../protocol/numbers.js';
import { FileError } from '../table/table.js';

/** A number of up to this many digits is an extension, unless its country writes whole numbers so. */
export const maxExtensionDigits = 7;
/** ITU-T E.164, and room for the prefix that calls abroad. */
const maxDigits = 19;

const date = /^(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d)(?:[T ]\d\d?:.*)?$/;
const withExtension = /\d[\s,;]*(?:x|ext\.?|extension)[\s:=]*\d+$/i;

export function countryOf(code: string | null | undefined): CountryCode | undefined {
  if (!code) return undefined;
  const upper = code.toUpperCase();
  if (isSupportedCountry(upper)) return upper;
  throw new FileError(`"${code}" is no known country. Give its two letters, such as US, GB or DE.`);
}

/** The number as typed, without what people and programs put around it. */
export function bareNumber(cell: string): string | undefined {
  if (/^\+?\d{1,31}$/.test(cell)) return cell;
  const text = cell
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .trim();
  if (date.test(text)) return undefined;
  return normaliseNumber(
    text
      .replace(/^(?:'|tel:)/i, '')
      // A column of whole numbers that a program took for fractions.
      .replace(/^(\+?\d+)\.0$/, '$1')
      // +44 (0)20: the zero is for callers within the country.
      .replace(/^((?:\+|00)\d{1,3})\s*\(0\)/, '$1')
      .replace(/[\t/−]/g, ''),
  );
}

function whyNot(number: string, country?: CountryCode): string {
  const where = number.startsWith('+') ? 'its country' : `${country}. Write a foreign number with +`;
  switch (validatePhoneNumberLength(number, country)) {
    case 'INVALID_COUNTRY':
      return 'The number starts with no known country code.';
    case 'TOO_SHORT':
      return `The number is too short for ${where}.`;
    case 'TOO_LONG':
      return `The number is too long for ${where}.`;
    default:
      return `The number has the wrong length for ${where}.`;
  }
}

/**
 * The number to dial: E.164 where the country is known, and otherwise as written. Only its length is checked,
 * since new ranges open faster than any list of them is updated.
 */
export function readNumber(cell: string, country?: CountryCode): { number: string } | { reason: string } {
  const number = bareNumber(cell);
  if (!number) {
    if (withExtension.test(cell.trim().slice(-40)))
      return { reason: 'The number ends in an extension, which cannot be dialled from outside.' };
    return { reason: date.test(cell.trim()) ? 'The number is a date.' : 'The number is not a phone number.' };
  }
  if (/[*#]/.test(number)) return /\d/.test(number) ? { number } : { reason: 'The number has no digits.' };
  const international = number.startsWith('+');
  if (!international && !country)
    return number.length > maxDigits ? { reason: 'The number is too long.' } : { number };
  if (!international && number.length < maxExtensionDigits - 1) return { number };

  const parsed = parsePhoneNumberFromString(number, { defaultCountry: country, extract: false });
  if (!international && number.length <= maxExtensionDigits) {
    // A number that none of the country's formats fits comes back as bare digits.
    const national = parsed?.isValid() ? parsed.formatNational() : number;
    const whole = national !== number && national.replace(/\D/g, '') === number;
    return { number: parsed && whole ? parsed.number : number };
  }
  return parsed?.isPossible() ? { number: parsed.number } : { reason: whyNot(number, country) };
}

/**
 * `readNumber` for a whole list. Parsing is most of an import's time, so a number that starts like an earlier
 * one and is as long gets the same treatment, if that was only a change of prefix.
 */
export function numberReader(country?: CountryCode): (cell: string) => ReturnType<typeof readNumber> {
  const code = country && getCountryCallingCode(country);
  const seen = new Map<string, { prefix: string; dropped: number }>();
  return (cell) => {
    const bare = bareNumber(cell) ?? '';
    // Whether such a start is the country's code depends on all the digits.
    if (!/^\+?\d{9,}$/.test(bare) || (code && bare.startsWith(code))) return readNumber(cell, country);
    const kind = `${bare.slice(0, 6)} ${bare.length}`;
    const known = seen.get(kind);
    if (known) return { number: known.prefix + bare.slice(known.dropped) };
    const found = readNumber(cell, country);
    const prefix = bare.startsWith('+') || !code ? '' : `+${code}`;
    const dropped = prefix && bare.startsWith('0') ? 1 : 0;
    if ('number' in found && found.number === prefix + bare.slice(dropped))
      seen.set(kind, { prefix, dropped });
    return found;
  };
}
