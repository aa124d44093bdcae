import { stripVTControlCharacters } from 'node:util';
import { isBlank, type Row } from '../table/table.js';
import type { Columns, Field } from './headings.js';
import type { Layout } from './layout.js';
import type { numberReader } from './number.js';
import { unguarded } from '../../util/text-guard.js';
import { readTimeZone } from './time-zone.js';

export interface ListedContact {
  line: number;
  /** E.164 where the country is known. An extension is as it was written. */
  number: string;
  /** On one line. Empty if the row has none. */
  message: string;
  /** The row's name and note, on one line. */
  note?: string;
  /** Only if the row names one. */
  timeZone?: string;
}

export interface Skipped {
  line: number;
  reason: string;
}

export interface RowRules {
  readNumber: ReturnType<typeof numberReader>;
  needsMessage?: boolean;
  /** Of a text file. */
  separator?: string;
}

export const maxMessageLength = 2000;
export const maxNoteLength = 500;

const names: Record<Field, string> = {
  number: 'number',
  message: 'message',
  note: 'note',
  name: 'name',
  firstName: 'first name',
  lastName: 'last name',
  timeZone: 'time zone',
};

const oneLine = (text: string): string =>
  unguarded(
    stripVTControlCharacters(text)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim(),
  );

/** The last column's text, with the separators that it held. */
function restOf({ cells, source }: Row, column: number, separator?: string): string {
  const rest = cells.slice(column, cells.findLastIndex((cell) => !isBlank(cell)) + 1);
  if (rest.length < 2) return rest[0] ?? '';
  if (!separator) return rest.map((cell) => cell.trim()).join(', ');
  // Splitting has cost the text its quotes or spaces. The line still has them, if no cell before was quoted.
  const written = source?.split(separator);
  if (!written || written.slice(0, column + 1).some((cell) => cell.trimStart().startsWith('"')))
    return rest.join(separator);
  return written.slice(column, written.findLastIndex((cell) => !isBlank(cell)) + 1).join(separator);
}

/** An address book has a column for each kind of phone, and most of them are empty. */
function columnsFor({ cells }: Row, { columns, otherNumbers = [] }: Layout): Columns {
  const filled = (column = -1): boolean => !isBlank(cells[column] ?? '');
  return filled(columns.number)
    ? columns
    : { ...columns, number: otherNumbers.find(filled) ?? columns.number };
}

export function toContact(row: Row, layout: Layout, rules: RowRules): ListedContact | Skipped {
  const { line, cells, damage, fault } = row;
  const { width } = layout;
  const columns = columnsFor(row, layout);
  const skip = (reason: string): Skipped => ({ line, reason });
  if (fault) return skip(fault);
  const endsInText = width - 1 === columns.message || width - 1 === columns.note;
  if (!endsInText && !cells.slice(width).every(isBlank))
    return skip('The row has more cells than the headings. Put a text that holds the separator in quotes.');
  const read = (field: Field): string => {
    const column = columns[field];
    if (column === undefined) return '';
    return oneLine(column === width - 1 ? restOf(row, column, rules.separator) : (cells[column] ?? ''));
  };

  for (const [column, harm] of Object.entries(damage ?? {})) {
    const at = Math.min(Number(column), width - 1);
    const field = (Object.keys(columns) as Field[]).find((field) => columns[field] === at);
    if (field === 'number' || field === 'message') return skip(`The ${names[field]} ${harm}.`);
  }
  const written = read('number');
  if (isBlank(written)) return skip('The row has no number.');
  const found = rules.readNumber(written);
  if ('reason' in found) return skip(found.reason);

  const message = read('message');
  if (rules.needsMessage && isBlank(message))
    return skip(
      columns.message === undefined
        ? 'The row has no message: no column has a heading such as "message".'
        : 'The row has no message.',
    );
  if (message.length > maxMessageLength)
    return skip(`The message is longer than ${maxMessageLength.toLocaleString('en')} characters.`);
  const contact: ListedContact = { line, number: found.number, message };

  const name = [read('firstName'), read('name') || read('lastName')].filter(Boolean);
  const note = [name[1]?.startsWith(name[0] ?? '') ? name[1] : name.join(' '), read('note')]
    .filter(Boolean)
    .join(': ');
  if (note.length > maxNoteLength) return skip(`The note is longer than ${maxNoteLength} characters.`);
  if (note) contact.note = note;

  const zone = read('timeZone');
  if (isBlank(zone)) return contact;
  const timeZone = readTimeZone(zone);
  return timeZone
    ? { ...contact, timeZone }
    : skip('The time zone is not known. Write it as America/Chicago.');
}
