import type { z } from 'zod';
import type { AccountImport, accountImportQuerySchema } from '../../../protocol/accounts.js';
import type { AccountStore } from '../../store/accounts.js';
import { readTable } from '../table/read-table.js';
import { readEntries } from './entries.js';
import { knownHeadings } from './headings.js';
import { planImport, type Plan } from './plan.js';

export type ImportOptions = z.output<typeof accountImportQuerySchema>;

/** Writes all the usable rows or none. The answer's `preview` has every one of them. */
export async function importAccounts(
  accounts: AccountStore,
  bytes: Uint8Array,
  { dryRun, pool, domain, encoding }: ImportOptions,
): Promise<AccountImport> {
  const { format, rows } = await readTable(bytes, { encoding, headings: knownHeadings });
  const { entries, skipped } = await readEntries(rows, domain);
  let plan: Plan = { steps: [], skipped: [] };
  await accounts.putMany(
    (existing) => {
      plan = planImport(entries, existing, pool);
      return plan.steps.flatMap(({ action, account }) => (action === 'unchanged' ? [] : [account]));
    },
    { dryRun },
  );
  const unchanged = plan.steps.filter(({ action }) => action === 'unchanged').length;
  return {
    imported: plan.steps.length - unchanged,
    unchanged,
    skipped: [...skipped, ...plan.skipped].sort((a, b) => a.line - b.line),
    format,
    preview: plan.steps.map(({ line, action, account: { username, domain, displayName, pool } }) => ({
      line,
      action,
      username,
      domain,
      displayName,
      pool,
    })),
  };
}

/** For the audit log. */
export const summaryOf = ({ imported, skipped }: AccountImport): string =>
  `${imported} added or changed, ${skipped.length} skipped`;
