import { CsvError, parse } from 'csv-parse/sync';
import { isBlank, maxRows, tooManyRows, type Row } from './table.js';

export interface Dialect {
  separator: string;
  /** Spaces around a separator are layout, and no part of a cell. */
  padded: boolean;
}

class RunawayQuote extends Error {}

const lineFeed = 0x0a;
const strayQuote = 'A quotation mark is not closed. Put the cell in quotes, and double each quote inside it.';

/** `="0802"` is how exports keep a spreadsheet from dropping zeros. */
const unguarded = (cell: string): string => /^="(\+?\d+)"$/.exec(cell)?.[1] ?? cell;

/** The rows of text whose lines end in LF. A stray quote costs its own line, and none after it. */
export function readRecords(text: string, { separator, padded }: Dialect, sources = false): Row[] {
  const bytes = Buffer.from(text);
  const rows: Row[] = [];
  let [line, offset] = [1, 0];
  const endOf = (lines: number): number => {
    let end = offset;
    for (let n = 0; n < lines; n++) end = bytes.indexOf(lineFeed, end) + 1 || bytes.length;
    return end;
  };
  const pass = (lines: number): void => void ([line, offset] = [line + lines, endOf(lines)]);
  const add = (row: Row): void => {
    if (rows.push(row) > maxRows) throw tooManyRows();
  };
  const take = (cells: string[]): undefined => {
    const broken = cells.filter((cell) => cell.includes('\n'));
    const lines = broken.join('').split('\n').length;
    // The parser forgives a bad closing quote, even if the cell has swallowed other rows by then.
    const source =
      lines > 1 || sources ? bytes.toString('utf8', offset, endOf(lines)).replace(/\n$/, '') : '';
    if (!broken.every((cell) => source.includes(`"${cell.replaceAll('"', '""')}"`))) throw new RunawayQuote();
    const altered = sources && source !== cells.join(separator);
    if (!cells.every(isBlank)) add({ line, cells: cells.map(unguarded), ...(altered && { source }) });
    pass(lines);
  };

  while (offset < bytes.length) {
    // Until the first quote there is nothing to parse. csv-parse is several times slower on rows that are
    // not as wide as its first, as under a title.
    const next = bytes.toString('utf8', offset, endOf(1)).replace('\n', '');
    if (!next.includes('"')) {
      take(next.split(separator).map((cell) => (padded ? cell.trim() : cell)));
      continue;
    }
    try {
      parse(bytes.subarray(offset), {
        delimiter: separator,
        record_delimiter: '\n',
        relax_column_count: true,
        relax_quotes: true,
        trim: padded,
        on_record: take,
      });
      break;
    } catch (error) {
      if (!(error instanceof CsvError || error instanceof RunawayQuote)) throw error;
      add({ line, cells: [], fault: strayQuote });
      pass(1);
    }
  }
  return rows;
}
