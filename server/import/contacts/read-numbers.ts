/** Reads a do-not-call list. A number that is missed gets called, so all of a row's count, whatever else it holds. */
import { mapInSlices } from '../slices.js';
import { readTable } from '../table/read-table.js';
import { isBlank, type Row, type Table } from '../table/table.js';
import type { Skipped } from './contact.js';
import { findLayout, type Layout } from './layout.js';
import { bareNumber, countryOf, maxExtensionDigits, numberReader } from './number.js';
import { tableOptions, type ContactOptions } from './read-contacts.js';

export interface NumberList {
  /** In the file's order, each once. */
  numbers: string[];
  /** A line stands here for each of its numbers that cannot be read. */
  skipped: Skipped[];
  format: string;
}

type Options = Omit<ContactOptions, 'needsMessage'>;

const isWhole = (text: string): boolean => (bareNumber(text)?.length ?? 0) > maxExtensionDigits;

/** North American lists may have the area code in a column of its own. */
function joinAreaCode(row: Row): Row {
  const [, area, rest] =
    /^([2-9]\d\d),([2-9]\d{6}),*$/.exec(row.cells.map((cell) => cell.trim()).join()) ?? [];
  return area ? { line: row.line, cells: [`${area}${rest}`] } : row;
}

function partsOf(cell: string): string[] {
  const parts = cell.split(/[,;|\t\n]/).filter((part) => !isBlank(part));
  return parts.every(isWhole) ? parts : [cell];
}

/** With no headings, a cell beside the number counts only if it is too long to be an extension. */
function numberColumns({ cells, damage }: Row, { columns, otherNumbers }: Layout): number[] {
  const others =
    otherNumbers ??
    [...cells.keys()].filter((column) => {
      const cell = cells[column] ?? '';
      return damage?.[column] ? /^\s*\d[\d.,]*E/i.test(cell) : partsOf(cell).every(isWhole);
    });
  return [...new Set([columns.number ?? 0, ...others])].filter((column) => !isBlank(cells[column] ?? ''));
}

export async function numbersOf(table: Table, { country }: Options): Promise<NumberList> {
  const readNumber = numberReader(countryOf(country));
  const layout = await findLayout(table);
  const skipped: Skipped[] = [];
  const lines = new Map<string, number>();
  await mapInSlices(layout.rows, (given) => {
    const row = layout.otherNumbers ? given : joinAreaCode(given);
    const { line, cells, damage, fault } = row;
    const skip = (reason: string): void => void skipped.push({ line, reason });
    const add = (text: string): void => {
      const found = readNumber(text);
      if ('reason' in found) return skip(found.reason);
      const earlier = lines.get(found.number) ?? line;
      if (earlier === line) lines.set(found.number, line);
      else skip(`It is a duplicate of line ${earlier}.`);
    };
    const columns = numberColumns(row, layout);
    if (columns.length === 0) skip(fault ?? 'The row has no number.');
    for (const column of columns) {
      if (damage?.[column]) skip(`The number ${damage[column]}.`);
      else partsOf(cells[column] ?? '').forEach(add);
    }
  });
  return { numbers: [...lines.keys()], skipped, format: table.format };
}

/** Throws `FileError` if the file is refused as a whole. */
export async function readNumbers(bytes: Uint8Array, options: Options = {}): Promise<NumberList> {
  return numbersOf(await readTable(bytes, { ...tableOptions, encoding: options.encoding }), options);
}
