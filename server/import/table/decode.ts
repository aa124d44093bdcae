import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { guessCodePage } from './code-page.js';
import { FileError } from './table.js';

export interface Decoded {
  text: string;
  encoding: string;
}

/** UTF-32LE's mark starts with UTF-16LE's, so it comes first. */
const marks = [
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
] as const;

const remedy = 'Save it as "CSV UTF-8", or name its encoding';

function unicodeForm(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = marks.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // With no mark, UTF-16 shows in the zero halves of its digits and separators.
  const sample = bytes.subarray(0, 4096);
  const [even = 0, odd = 0] = [0, 1].map(
    (half) => sample.filter((byte, index) => byte === 0 && index % 2 === half).length,
  );
  if (Math.max(even, odd) < sample.length / 5 || Math.min(even, odd) > sample.length / 20) return undefined;
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

function refuseBinary(bytes: Buffer): void {
  const sample = bytes.subarray(0, 4096);
  const controls = sample.filter((byte) => byte < 32 && !'\t\n\r\x1b'.includes(String.fromCharCode(byte)));
  if (controls.length > Math.max(4, sample.length / 20))
    throw new FileError('The file is neither text nor an xlsx workbook. Save it as CSV or xlsx.');
}

function fromCodePage(bytes: Buffer): Decoded {
  const lines = bytes
    .toString('latin1')
    .split(/\r\n?|\n/)
    .flatMap((text, index) => (/[\x80-\xff]/.test(text) ? [{ line: index + 1, text }] : []));
  const isValid = ({ text }: { text: string }): boolean => isUtf8(Buffer.from(text, 'latin1'));
  const invalid = lines.filter((line) => !isValid(line));
  const line = invalid[0]?.line;
  // Text in a code page is seldom valid UTF-8 by chance.
  if (invalid.length <= lines.length * 0.75) {
    throw new FileError(
      `Line ${line} is not UTF-8, though other lines are. Type its accented letters again, and save the file as "CSV UTF-8".`,
    );
  }
  const sample = invalid.slice(0, 2000).map(({ text }) => text.slice(0, 2000));
  const encoding = guessCodePage(Buffer.from(sample.join('\n'), 'latin1'));
  if (encoding) return { text: iconv.decode(bytes, encoding), encoding: `${encoding} (guessed)` };
  throw new FileError(
    `Line ${line} is not UTF-8, and the file's code page cannot be told. ${remedy}, such as windows-1250, windows-1251 or gbk.`,
  );
}

/** `named` counts only for a file that is not Unicode, so that it cannot spoil one that is. */
export function decode(bytes: Buffer, named?: string): Decoded {
  if (named && !iconv.encodingExists(named))
    throw new FileError(`"${String(named)}" is no known encoding. Examples are windows-1252 and shift_jis.`);
  const form = unicodeForm(bytes);
  if (form) return { text: iconv.decode(bytes, form), encoding: form };
  refuseBinary(bytes);
  if (isUtf8(bytes)) return { text: iconv.decode(bytes, 'utf-8'), encoding: 'UTF-8' };
  // The mark says UTF-8, so a stray byte spoils only its own cell.
  if (bytes.toString('hex', 0, 3) === 'efbbbf')
    return { text: iconv.decode(bytes, 'utf-8'), encoding: 'UTF-8' };
  return named ? { text: iconv.decode(bytes, named), encoding: named } : fromCodePage(bytes);
}
