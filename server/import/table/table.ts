import { maxFileBytes } from '../../../protocol/api.js';
import { SettingError } from '../../util/errors.js';

export interface Row {
  /** The line, or the spreadsheet's row, on which it starts. */
  line: number;
  /** As written, neither trimmed nor turned into numbers. */
  cells: string[];
  /** The text that the cells were split from, if it was asked for and joining them would not give it back. */
  source?: string;
  /** Why the row cannot be read at all. It then has no cells. */
  fault?: string;
  /** What a spreadsheet has done to a cell, by column. Each goes on from the name of the cell. */
  damage?: Record<number, string>;
}

export interface Table {
  /** Such as "CSV, semicolons, UTF-8". */
  format: string;
  /** Of a text file, for putting together a last column that holds it unquoted. */
  separator?: string;
  /** Title rows and headings are among them. Empty rows are not. */
  rows: Row[];
}

export interface TableOptions {
  /** The code page, if the file turns out not to be Unicode. */
  encoding?: string;
  /** The headings that the caller knows, as `headingKey` gives them. They settle the separator and the sheet. */
  headings?: string[];
  /** Keeps each row's `source`, for a last column of free text. */
  sources?: boolean;
}

/** The whole file is refused. No message quotes a cell, since it may be a password. */
export class FileError extends SettingError {}

export const maxRows = 250_000;
/** How far down the headings are looked for. */
export const headRows = 50;

export const tooLarge = (): FileError =>
  new FileError(`The file is larger than ${maxFileBytes / 2 ** 20} MB. Split it, and import each part.`);
export const tooManyRows = (limit = maxRows): FileError =>
  new FileError(`The file has more than ${limit.toLocaleString('en')} rows. Split it, and import each part.`);

/** A heading without its case, accents, punctuation and any remark in brackets. */
export function headingKey(cell: string): string {
  return cell
    .slice(0, 100)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/(?<=\S\s*)[([].*[)\]]|[^\p{L}\p{N}]/gu, '');
}

/** The most headings that any one of the first rows has. */
export function countHeadings(rows: Row[], headings: string[] = []): number {
  const known = new Set(headings);
  const counts = rows
    .slice(0, headRows)
    .map(({ cells }) => cells.filter((cell) => known.has(headingKey(cell))));
  return Math.max(0, ...counts.map(({ length }) => length));
}

export const isBlank = (cell: string): boolean => !/[^\s\p{Cc}\p{Cf}]/u.test(cell);
