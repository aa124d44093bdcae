import { FileError, headRows, isBlank, type Row } from '../table/table.js';
import { columnsOf, refuseTwins, type Columns } from './headings.js';

export interface Layout {
  columns: Columns;
  /** The row of headings, if there is one. */
  header?: Row;
  /** The rows that should each be an account. */
  rows: Row[];
  /** How many cells a row may have. */
  width: number;
}

/** Stricter than what an account accepts, because this must tell a host from a name or a password. */
export function looksLikeHost(cell = ''): boolean {
  const text = cell.trim().replace(/^sips?:/i, '');
  return /^(?:(?:[\w-]+\.)+[a-z]{2,}|\d+(?:\.\d+){3}|\[[\da-f:.]+\]|localhost|[\w.-]+(?=:))(?::\d+)?$/i.test(
    text,
  );
}

const size = (columns: Columns): number => Object.keys(columns).length;
const hasDigit = ({ cells }: Row): boolean => /\d/.test(cells[0] ?? '');

function usualWidth(rows: Row[]): number {
  const widths = rows.slice(0, 200).map(({ cells }) => cells.length);
  return widths.sort((a, b) => a - b)[Math.floor((widths.length - 1) / 2)] ?? 0;
}

function underHeadings(all: Row[], header: Row): Layout {
  const columns = columnsOf(header);
  refuseTwins(header, columns);
  columns.username ??= columns.authUsername;
  if (columns.username === undefined)
    throw new FileError(`Line ${header.line} has headings, but none such as "username" or "extension".`);
  // Files that were joined repeat their headings.
  const repeats = ({ cells }: Row): boolean => header.cells.every((cell, column) => cell === cells[column]);
  const rows = all.filter((row) => row.line > header.line && !repeats(row));
  if (rows.length === 0)
    throw new FileError(`The file has headings on line ${header.line}, and no rows below.`);
  const padding = rows.every(({ cells }) => cells.slice(header.cells.length).every(isBlank));
  return { columns, header, rows, width: Math.max(header.cells.length, padding ? usualWidth(rows) : 0) };
}

function byPosition(all: Row[], hasDomain: boolean): Layout {
  const isTitle = ({ cells, fault }: Row): boolean =>
    !fault &&
    !looksLikeHost(cells[2]) &&
    (/\S\s+\S/.test(cells[0] ?? '') || (cells.slice(1).every(isBlank) && !/^\w*\d$/.test(cells[0] ?? '')));
  const start = all.findIndex((row) => !isTitle(row));
  const rows = start < 0 ? [] : all.slice(start);
  const sample = rows.slice(0, 200);
  const mostly = (test: (cells: string[]) => unknown): boolean =>
    sample.length > 0 && sample.filter(({ cells }) => test(cells)).length >= sample.length / 2;
  const width = usualWidth(rows);

  if (sample.some(({ cells }) => looksLikeHost(cells[2])))
    return {
      columns: { username: 0, password: 1, domain: 2, displayName: 3 },
      rows,
      width: Math.max(4, width),
    };
  const hostElsewhere = mostly((cells) => cells.some(looksLikeHost));
  if (width < 2 || hostElsewhere || !(hasDomain || mostly(([name]) => name?.includes('@')))) {
    throw new FileError(
      'No row has headings such as "username", "password" and "domain", and the columns are not in that order. Add the headings, or give a domain for a file that has none.',
    );
  }
  // With no host to check, headings in unknown words would pass for an account.
  const [first, ...rest] = rows;
  if (first && !first.fault && !hasDigit(first) && rest.length > 0 && rest.every(hasDigit))
    rows[0] = { ...first, cells: [], fault: 'It looks like headings, but in words that are not known.' };
  return { columns: { username: 0, password: 1, ...(width > 2 && { displayName: 2 }) }, rows, width };
}

/** `hasDomain`: the owner has named a PBX for rows that name none. */
export function findLayout(rows: Row[], hasDomain: boolean): Layout {
  // A row that names a host is an account, even if its user is called "user".
  const [best] = rows
    .slice(0, headRows)
    .filter(({ cells }) => !cells.some(looksLikeHost))
    .map((row) => ({ row, known: size(columnsOf(row)) }))
    .sort((a, b) => b.known - a.known);
  return best && best.known > 1 ? underHeadings(rows, best.row) : byPosition(rows, hasDomain);
}
