import { refuseTwins } from '../accounts/headings.js';
import { mapInSlices } from '../slices.js';
import { markDamage } from '../table/damage.js';
import { FileError, headRows, isBlank, type Row, type Table } from '../table/table.js';
import { columnsOf, isKnownHeading, namesAnyNumber, phoneColumnsOf, type Columns } from './headings.js';
import { bareNumber } from './number.js';

export interface Layout {
  columns: Columns;
  /** With headings, the columns of a contact's other numbers, the best first. */
  otherNumbers?: number[];
  /** The rows that should each be a contact. */
  rows: Row[];
  /** How many columns the table has. The last takes the rest of a wider row, if it is free text. */
  width: number;
  /** The first column may be ids, or extensions whose messages have a phone number in them. */
  inDoubt?: boolean;
}

const sampleRows = 200;

/** Also true of a number that a spreadsheet has rounded. */
const holdsNumber = ({ cells, damage }: Row, column: number): boolean =>
  bareNumber(cells[column] ?? '') !== undefined ||
  (column in (damage ?? {}) && /^\s*\d/.test(cells[column] ?? ''));
const digitsIn = (row: Row, column: number): number =>
  holdsNumber(row, column) ? (row.cells[column] ?? '').replace(/\D/g, '').length : 0;
const isLong = (row: Row, column: number): boolean => digitsIn(row, column) > 6;
const startsWithId = (row: Row): boolean =>
  isLong(row, 1) && (!isLong(row, 0) || (digitsIn(row, 0) < 9 && digitsIn(row, 1) >= 10));
const hasNumber = (row: Row): boolean => row.cells.some((_, column) => holdsNumber(row, column));
const filledWidth = ({ cells }: Row): number => cells.findLastIndex((cell) => !isBlank(cell)) + 1;

const unquoted = (text: string): string =>
  /^\s*"((?:[^"]|"")*)"\s*$/.exec(text)?.[1]?.replaceAll('""', '"') ?? text;

/** A line of the plain form whose separator is not that of the others, or that a spreadsheet kept in one cell. */
function splitAgain(row: Row, separator: string): Row {
  const [first = ''] = row.cells;
  const at = first.search(/[;,\t|]/);
  if (at < 0 || row.damage?.[0] || !bareNumber(first.slice(0, at))) return row;
  // Thousands separators are no end of the number.
  if (/^[\d,\s]*$/.test(first.slice(at)) && /\d/.test(first.slice(at))) return row;
  const rest = row.source?.startsWith(first.slice(0, at + 1))
    ? row.source.slice(at + 1)
    : [first.slice(at + 1), ...row.cells.slice(1, filledWidth(row))].join(separator);
  return markDamage({ line: row.line, cells: [first.slice(0, at), unquoted(rest)] });
}

/** Short numbers, some text, and a phone number of its own in most rows. */
function mayBeIdsAndNames(sample: Row[]): boolean {
  const fitting = sample.filter((row) => !isLong(row, 0) && digitsIn(row, 2) >= 10);
  return new Set(fitting.map(({ cells }) => cells[2])).size > Math.max(1, sample.length / 2);
}

/** The first column, unless it has row numbers, ids or something else, and another has the numbers. */
function numberColumn(rows: Row[]): number | undefined {
  const sample = rows.slice(0, sampleRows);
  const columns = Array.from({ length: Math.max(0, ...sample.map(filledWidth)) }, (_, column) => column);
  const count = (test: (row: Row) => boolean): number => sample.filter(test).length;
  const most = Math.max(1, ...columns.map((column) => count((row) => holdsNumber(row, column))));
  const likely = columns.filter((column) => count((row) => holdsNumber(row, column)) >= most / 2);
  // An extension's message is not a bare phone number in most rows.
  if (count(startsWithId) >= most / 2) return 1;
  const countsRows = sample.filter(hasNumber).every(({ cells }, index) => Number(cells[0]) === index + 1);
  if (likely[0] === 0 && !countsRows) return 0;
  const long = likely.find((column) => count((row) => isLong(row, column)) >= most / 2);
  return long ?? (countsRows && likely.includes(1) ? 1 : likely[0]);
}

interface Headings {
  header: Row;
  columns: Columns;
  /** From 2 up, the row is taken for headings. */
  weight: number;
}

/** A heading such as "Customer phone" counts if numbers stand below it, since a title may end in those words too. */
function asHeadings(header: Row, start: Row[]): Headings {
  const columns = columnsOf(header);
  const below = start.filter(({ line }) => line > header.line);
  const { number } = columns;
  const mayBeIds =
    number !== undefined &&
    namesAnyNumber(header.cells[number] ?? '') &&
    !below.some((row) => isLong(row, number));
  const holdsPhones = mayBeIds ? isLong : holdsNumber;
  if (number === undefined || mayBeIds) {
    const phone = phoneColumnsOf(header).find((column) => below.some((row) => holdsPhones(row, column)));
    if (phone !== undefined) columns.number = phone;
  }
  // Unknown headings that start with the number's are the plain form, whose message needs no heading.
  const suffices = columns.number === 0 ? isKnownHeading(header.cells[0] ?? '') : 'number' in columns;
  return { header, columns, weight: Object.keys(columns).length + (suffices ? 1 : 0) };
}

function underHeadings(all: Row[], { header, columns }: Headings): Layout {
  refuseTwins(header, columns);
  // Files that were joined repeat their headings.
  const repeats = ({ cells }: Row): boolean => header.cells.every((cell, column) => cell === cells[column]);
  const rows = all.filter((row) => row.line > header.line && !repeats(row));
  if (rows.length === 0)
    throw new FileError(`The file has headings on line ${header.line}, and no rows below.`);
  if (columns.number === undefined)
    throw new FileError(`Line ${header.line} has headings, but none such as "number" or "phone".`);
  const otherNumbers = phoneColumnsOf(header).filter((column) => column !== columns.number);
  return { columns, otherNumbers, rows, width: filledWidth(header) };
}

async function byPosition(all: Row[], separator = ', '): Promise<Layout> {
  const split = await mapInSlices(all, (row) => splitAgain(row, separator));
  const start = split.slice(0, headRows + sampleRows);
  const number = numberColumn(start.filter((row, index) => index >= headRows || hasNumber(row)));
  if (number === undefined) {
    throw new FileError(
      'The file has no phone numbers. Write "number;message" on each line, or give the columns headings such as "number" and "message".',
    );
  }
  // A row above the first number is a title, unless it seems to be a contact whose number is wrong or missing.
  const isTitle = (row: Row): boolean => {
    const cell = row.cells[number] ?? '';
    return (
      !row.fault &&
      !holdsNumber(row, number) &&
      !/^(?!20\d\d[\s-]+\p{L})[\s+(]*\d{2}/u.test(cell) &&
      (number > 0 || !isBlank(cell))
    );
  };
  const rows = split.slice(split.findIndex((row) => !isTitle(row)));
  const named = rows.slice(0, sampleRows).some(({ cells }) => /\p{L}/u.test(cells[number - 1] ?? ''));
  return {
    columns: { number, message: number + 1, ...(named && { name: number - 1 }) },
    rows,
    width: number + 2,
    inDoubt: number === 0 && mayBeIdsAndNames(rows.slice(0, sampleRows)),
  };
}

export async function findLayout({ rows, separator }: Table): Promise<Layout> {
  // Headings stand above the first number, so a contact's message is never taken for one.
  const head = rows.slice(0, headRows);
  const isContact = (row: Row): boolean => holdsNumber(splitAgain(row, ''), 0) && filledWidth(row) > 0;
  const end = head.findIndex(isContact);
  const [best] = head
    .slice(0, end < 0 ? undefined : end)
    .filter((row) => !hasNumber(row))
    .map((row) => asHeadings(row, rows.slice(0, headRows + sampleRows)))
    .sort((a, b) => b.weight - a.weight);
  return best && best.weight > 1 ? underHeadings(rows, best) : byPosition(rows, separator);
}
