import { mapInSlices } from '../slices.js';
import { FileError, tooManyRows, type Row } from '../table/table.js';
import { noDomain, toEntry, type Entry, type Skipped } from './entry.js';
import { findLayout } from './layout.js';

/** They are written in one transaction, for which the gateway waits. */
const maxAccounts = 10_000;

/** What makes two accounts the same one. */
export const accountKey = ({ username, domain }: { username: string; domain: string }): string =>
  `${username} ${domain}`;

/** Each row of the table as an account, or with the reason why it is none. */
export async function readEntries(
  rows: Row[],
  domain?: string,
): Promise<{ entries: Entry[]; skipped: Skipped[] }> {
  const layout = findLayout(rows, domain !== undefined);
  if (layout.rows.length > maxAccounts) throw tooManyRows(maxAccounts);
  const entries = new Map<string, Entry>();
  const skipped: Skipped[] = [];
  for (const result of await mapInSlices(layout.rows, (row) => toEntry(row, layout, domain))) {
    if ('reason' in result) {
      skipped.push(result);
      continue;
    }
    const earlier = entries.get(accountKey(result.fields));
    if (earlier) skipped.push({ line: result.line, reason: `It is a duplicate of line ${earlier.line}.` });
    else entries.set(accountKey(result.fields), result);
  }
  if (
    entries.size === 0 &&
    layout.columns.domain === undefined &&
    skipped.some(({ reason }) => reason === noDomain)
  )
    throw new FileError(
      'The file does not name the PBX. Add a column "domain", or give a domain for the whole file.',
    );
  return { entries: [...entries.values()], skipped };
}
