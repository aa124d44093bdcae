import { decode } from './decode.js';
import { readRecords, type Dialect } from './records.js';
import { countHeadings, FileError, tooManyRows, type Table, type TableOptions } from './table.js';

const separators: Record<string, string> = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'bars' };
const sampleLines = 200;
/** A sheet's height. Exports can have that many empty rows. */
const maxLines = 2 ** 20 + 1;

/** The lines with their quoted text taken out. */
const skeleton = (sample: string): string[] => sample.replace(/"[^"]*"/g, '""').split('\n');

function dialectOf(sample: string, separator: string): Dialect {
  const split = skeleton(sample)
    .map((line) => line.split(separator).slice(1))
    .filter((cells) => cells.some(Boolean));
  const spaced = split.filter((cells) => cells.every((cell) => cell === '' || cell.startsWith(' ')));
  return { separator, padded: separator !== '\t' && spaced.length > split.length / 2 };
}

/**
 * Known headings decide. With none, it is the separator that most lines have, and of two such the one that
 * comes first: a number never holds a separator, while the message after it may.
 */
function findSeparator(sample: string, headings?: string[]): string {
  const lines = skeleton(sample);
  const firsts = lines.map((line) => /[,;\t|]/.exec(line)?.[0]);
  const ranked = Object.keys(separators).map((separator) => {
    const known = countHeadings(readRecords(sample, dialectOf(sample, separator)), headings);
    const having = lines.filter((line) => line.includes(separator)).length;
    const leading = firsts.filter((first) => first === separator).length;
    return { separator, known: known > 1 ? known : 0, votes: 2 * having + leading };
  });
  return ranked.reduce((best, next) =>
    (next.known - best.known || next.votes - best.votes) > 0 ? next : best,
  ).separator;
}

export function readCsv(bytes: Buffer, { encoding: named, headings, sources }: TableOptions): Table {
  const decoded = decode(bytes, named);
  // What is dropped leaves its line end, so that line numbers stay those of an editor.
  let text = decoded.text.replace(/\r+\n|\r/g, '\n').replace(/^\uFEFF|^```\w*$/gm, '');
  if (/^\s*(?:<[?!a-z]|\{\s*"|\[\s*[{[]|\{\\rtf)/i.test(text))
    throw new FileError('The file is XML, HTML, JSON or rich text, and not a table. Save it as CSV or xlsx.');
  const lines = text.split('\n', maxLines + 1);
  if (lines.length > maxLines) throw tooManyRows();

  const [hint = '', declared] = /^"?sep=([^\w"\n])[^\w\n]*$/i.exec(lines[0] ?? '') ?? [];
  text = text.slice(hint.length);
  const sample = text.trimStart().slice(0, 200_000).split('\n', sampleLines).join('\n');
  const separator = declared ?? findSeparator(sample, headings);
  return {
    format: `CSV, ${separators[separator] ?? `"${separator}"`}, ${decoded.encoding}`,
    separator,
    rows: readRecords(text, dialectOf(sample, separator), sources),
  };
}
