import type { Account } from '../../protocol/accounts.js';
import type { LineCounts } from '../../protocol/pools.js';

/** Which accounts are this gateway's to register and to lease, when there are several gateways. */
export interface Custody {
  /** How many leases of the account it may give. With 0 it has no line for it. */
  shareOf(account: Account): number;
  /** Whether it is certain to have a share, also of an account that has been deleted during a call. */
  holds(accountId: string): boolean;
  /** False while another gateway may have taken its accounts. */
  readonly certain: boolean;
  /** Resolves when it is certain. */
  certainty(): Promise<void>;
  /** The lines and waiting visitors of the other gateways, in one pool or in all. */
  elsewhere(poolId?: string): LineCounts;
  /** A place in the queue that all the gateways keep alike. */
  nextRank(): number;
}

export const noLines: Readonly<LineCounts> = { free: 0, leased: 0, failing: 0, starting: 0, waiting: 0 };

export function sumOfCounts(all: LineCounts[]): LineCounts {
  const sum = { ...noLines };
  for (const counts of all)
    for (const key of Object.keys(sum) as (keyof LineCounts)[]) sum[key] += counts[key];
  return sum;
}
