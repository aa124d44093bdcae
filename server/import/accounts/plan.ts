import { newAccountSchema, type Account, type NewAccount } from '../../../protocol/accounts.js';
import { accountKey } from './entries.js';
import type { Entry, Skipped } from './entry.js';

export interface Step {
  line: number;
  action: 'add' | 'change' | 'unchanged';
  /** As it will be stored. */
  account: NewAccount & { id?: string };
}

export interface Plan {
  steps: Step[];
  skipped: Skipped[];
}

const defaults = newAccountSchema.parse({ username: 'user', password: '', domain: 'host' });

/** `pool` is for new accounts, so that importing again does not undo a move. */
export function planImport(entries: Entry[], existing: Account[], pool = defaults.pool): Plan {
  const stored = new Map(existing.map((account) => [accountKey(account), account]));
  const plan: Plan = { steps: [], skipped: [] };
  for (const { line, fields } of entries) {
    const before = stored.get(accountKey(fields));
    if (before) {
      const same = Object.entries(fields).every(([name, value]) => before[name as keyof Account] === value);
      plan.steps.push({ line, action: same ? 'unchanged' : 'change', account: { ...before, ...fields } });
    } else if (fields.password === undefined && fields.register !== 'never') {
      plan.skipped.push({ line, reason: 'It has no password.' });
    } else {
      plan.steps.push({ line, action: 'add', account: { ...defaults, pool, ...fields } });
    }
  }
  return plan;
}
