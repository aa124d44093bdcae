import { mapInSlices } from '../slices.js';
import { readTable } from '../table/read-table.js';
import { FileError, type Table, type TableOptions } from '../table/table.js';
import { toContact, type ListedContact, type Skipped } from './contact.js';
import { knownHeadings } from './headings.js';
import { findLayout } from './layout.js';
import { countryOf, numberReader } from './number.js';

export type { ListedContact, Skipped };

export interface ContactOptions {
  /** ISO 3166 letters, for national numbers. With none, those stay as they are written. */
  country?: string | null;
  /** The code page, if the file turns out not to be Unicode. */
  encoding?: string;
  /** Skips the rows that have nothing to say. */
  needsMessage?: boolean;
}

export interface ContactList {
  /** In the file's order, each number once. */
  contacts: ListedContact[];
  skipped: Skipped[];
  /** How the file was read, such as "CSV, semicolons, UTF-8". */
  format: string;
}

export const tableOptions: TableOptions = { headings: knownHeadings, sources: true };

export async function contactsOf(
  table: Table,
  { country, needsMessage }: ContactOptions,
): Promise<ContactList> {
  const rules = { readNumber: numberReader(countryOf(country)), needsMessage, separator: table.separator };
  const layout = await findLayout(table);
  if (layout.inDoubt) {
    throw new FileError(
      'Either the first or the third column may have the numbers to call. Add a line of headings, such as "id,name,number,message" or "number,message".',
    );
  }
  const list: ContactList = { contacts: [], skipped: [], format: table.format };
  const lines = new Map<string, number>();
  await mapInSlices(layout.rows, (row) => {
    const result = toContact(row, layout, rules);
    if ('reason' in result) return list.skipped.push(result);
    const earlier = lines.get(result.number);
    if (earlier)
      return list.skipped.push({ line: row.line, reason: `It is a duplicate of line ${earlier}.` });
    lines.set(result.number, row.line);
    return list.contacts.push(result);
  });
  return list;
}

/** Reads a list without holding up calls. Throws `FileError` if the file is refused as a whole. */
export async function readContacts(bytes: Uint8Array, options: ContactOptions = {}): Promise<ContactList> {
  return contactsOf(await readTable(bytes, { ...tableOptions, encoding: options.encoding }), options);
}
