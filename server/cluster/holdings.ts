import type { Account } from '../../protocol/accounts.js';
import type { LineCounts } from '../../protocol/pools.js';
import type { Custody } from '../pool/custody.js';
import type { Clock } from '../util/clock.js';
import { deferred, type Deferred } from '../util/deferred.js';
import type { Claim, Ownership } from './ownership.js';
import type { Reports } from './reports.js';

export const accountPrefix = 'account:';

/** A trunk takes no incoming calls, so its calls are owned one by one, and several gateways can use it at once. */
const partsOf = ({ menu, maxCalls }: Account): number => (menu ? 1 : maxCalls);

/** What the account is owned under. */
export function namesOf(account: Account): string[] {
  return Array.from({ length: partsOf(account) }, (_, part) => `${accountPrefix}${account.id}:${part}`);
}

export const accountIdOf = (name: string): string => name.slice(accountPrefix.length, name.lastIndexOf(':'));
const partOf = ({ name }: Claim): number => Number(name.slice(name.lastIndexOf(':') + 1));

/** The claims on accounts that this gateway works with. */
export class Holdings implements Custody {
  /** By account id. */
  private readonly claims = new Map<string, Set<Claim>>();
  private certainAgain?: Deferred<void>;
  private lastRank = 0;
  /** Keeps apart the ranks that two gateways give in one millisecond. */
  private readonly rankOffset = Math.random();

  constructor(private readonly context: { ownership: Ownership; reports: Reports; clock: Clock }) {
    context.ownership.on('standing', () => {
      if (!this.certain) return;
      this.certainAgain?.resolve();
      this.certainAgain = undefined;
    });
  }

  get accountIds(): string[] {
    return [...this.claims.keys()];
  }

  get certain(): boolean {
    return this.context.ownership.current;
  }

  certainty(): Promise<void> {
    return this.certain ? Promise.resolve() : (this.certainAgain ??= deferred()).promise;
  }

  holds(accountId: string): boolean {
    return this.certain && this.claims.has(accountId);
  }

  shareOf(account: Account): number {
    const parts = this.claimsOn(account).length;
    return account.menu ? parts * account.maxCalls : parts;
  }

  elsewhere(poolId?: string): LineCounts {
    return this.context.reports.counts(poolId);
  }

  nextRank(): number {
    this.lastRank = Math.max(this.context.clock.now(), this.lastRank + 1);
    return this.lastRank + this.rankOffset;
  }

  /** Without those that a lowered `maxCalls` has left over. */
  claimsOn(account: Account): Claim[] {
    return [...(this.claims.get(account.id) ?? [])].filter((claim) => partOf(claim) < partsOf(account));
  }

  add(claim: Claim): void {
    const id = accountIdOf(claim.name);
    this.claims.set(id, (this.claims.get(id) ?? new Set<Claim>()).add(claim));
  }

  /** All of an account's, unless one is named. Gives those that it removed. */
  remove(accountId: string, only?: Claim): Claim[] {
    const claims = this.claims.get(accountId) ?? new Set();
    const removed = [...claims].filter((claim) => claim === (only ?? claim));
    for (const claim of removed) claims.delete(claim);
    if (claims.size === 0) this.claims.delete(accountId);
    return removed;
  }
}
