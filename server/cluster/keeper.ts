import type { Line } from '../pool/line.js';
import type { Lines, Rest } from '../pool/lines.js';
import type { OwnerStore } from '../store/owners.js';
import { Timer, within, type Clock } from '../util/clock.js';
import { Coalesced } from '../util/coalesced.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { surplusFor } from './balance.js';
import { accountIdOf, accountPrefix, namesOf, type Holdings } from './holdings.js';
import { beatMs, type Claim, type Ownership } from './ownership.js';
import { kind, type Peers } from './peers.js';
import type { Reports } from './reports.js';

/** How long a move waits for the PBX to confirm that the account is unregistered here: for a visitor, and otherwise. */
const unregisterMs = 2000;
const patientMs = 40_000;
const announceMs = 200;
const recallTries = 2;

/** These names are the receiver's now. */
const handed = kind<string[]>('accounts handed');
const freed = kind('accounts freed');
/** The asker has calls on these accounts. Answered when the unused ones have been handed back. */
const recalled = kind<{ id: string; calls: number }[], true>('accounts recalled');

export interface KeeperContext {
  owners: OwnerStore;
  ownership: Ownership;
  holdings: Holdings;
  peers: Peers;
  reports: Reports;
  lines: Lines;
  clock: Clock;
  log: Log;
  /** Why this gateway can carry no new calls. */
  missing: () => string[];
  endCallsOn: (line: Line) => void;
}

/** Sees to it that each account has one gateway: takes those that have none, and hands them on. */
export class Keeper {
  /** Names that are on their way to another gateway. */
  private readonly leaving = new Set<string>();
  /** When each name was first seen with no owner. */
  private unownedSince = new Map<string, number>();
  /** Lines that had calls when the others took this gateway for dead. */
  private forfeited: Line[] = [];
  private unanswered = 0;
  private readonly round = new Coalesced(() => this.guard(this.makeRound()));
  private readonly announcement: Timer;

  constructor(private readonly context: KeeperContext) {
    this.announcement = new Timer(context.clock);
    const { ownership, peers, lines } = context;
    const review = (): void => void this.review();
    ownership.on('beat', () => {
      review();
      this.evenOut();
    });
    ownership.on('expelled', () => this.forfeit());
    ownership.on('standing', () => {
      lines.recheck();
      review();
    });
    lines.on('accounts', review);
    peers.events.on('left', review);
    peers.on(freed, review);
    peers.on(handed, (names) => this.guard(this.take(names)));
    peers.on(recalled, (accounts, from) => this.handBack(accounts, from));
  }

  /** Resolves after a round that began later than this call. */
  review(): Promise<void> {
    return this.round.run();
  }

  /** Gives up an unused line, or one call of a trunk: to that gateway, or to whichever takes it. */
  async hand(line: Line, to?: string): Promise<void> {
    const { holdings, lines, peers, clock } = this.context;
    const { id } = line.account;
    const claim = holdings.claimsOn(line.account).at(-1);
    if (!claim) return;
    const rest = lines.restOf(id);
    this.leaving.add(claim.name);
    holdings.remove(id, claim);
    // Some registrars take one Contact only, so ours goes before the next gateway's comes.
    const gone = lines.review(id).then(() => true);
    if (!(await within(clock, to ? unregisterMs : patientMs, gone))) line.abandon();
    await claim.release({ to, note: rest && JSON.stringify(rest) });
    this.leaving.delete(claim.name);
    if (to) peers.tell(handed, [claim.name], to);
    else if (!this.announcement.pending)
      this.announcement.set(announceMs, () => peers.tell(freed, undefined));
  }

  private async makeRound(): Promise<void> {
    const { ownership, owners, reports, missing, clock } = this.context;
    if (!ownership.current) return;
    await this.recall();
    await this.releaseUnwanted();
    const isReady = missing().length === 0;
    if (!isReady && reports.ready.length > 0) return this.handAllOn();

    const owned = await owners.owned(accountPrefix);
    const now = clock.now();
    const names = this.namesNotHeld();
    const unowned = names.filter((name) => !owned.has(name));
    this.unownedSince = new Map(unowned.map((name) => [name, this.unownedSince.get(name) ?? now]));
    const gateways = [ownership.id, ...reports.ready].sort();
    const isOurs = (name: string): boolean => {
      const since = this.unownedSince.get(name);
      if (since === undefined) return owned.get(name) === ownership.id;
      // Each takes its part at once, and then whatever the others have left.
      return gateways[hashOf(name) % gateways.length] === ownership.id || now - since >= beatMs;
    };
    await this.take(names.filter(isOurs));
  }

  private namesNotHeld(): string[] {
    const { lines, holdings } = this.context;
    return [...lines.accounts.values()].flatMap((account) => {
      if (account.practice || holdings.shareOf(account) === account.maxCalls) return [];
      const held = new Set(holdings.claimsOn(account).map(({ name }) => name));
      return namesOf(account).filter((name) => !held.has(name));
    });
  }

  private async take(names: string[]): Promise<void> {
    const { ownership, holdings, lines } = this.context;
    const isWanted = (name: string): boolean =>
      lines.accounts.has(accountIdOf(name)) && !this.leaving.has(name);
    for (const claim of await ownership.claimAll(names.filter(isWanted))) {
      if (this.leaving.has(claim.name) || !ownership.has(claim)) continue;
      const id = accountIdOf(claim.name);
      holdings.add(claim);
      if (claim.note) lines.resume(id, JSON.parse(claim.note) as Rest);
      void lines.review(id);
    }
  }

  /** A deleted or disabled account stays ours until its last call has ended. */
  private async releaseUnwanted(): Promise<void> {
    const { holdings, lines } = this.context;
    const unwanted: Claim[] = [];
    for (const id of holdings.accountIds) {
      const account = lines.accounts.get(id);
      if (!lines.lineOf(id) && !(account && holdings.shareOf(account) > 0))
        unwanted.push(...holdings.remove(id));
    }
    await Promise.all(unwanted.map((claim) => claim.release()));
  }

  private evenOut(): void {
    const { lines, holdings, reports } = this.context;
    const others = reports.ready;
    for (const pool of others.length > 0 ? lines.poolIds : []) {
      const surplus = surplusFor(
        lines.ownCensus(pool),
        others.map((id) => [id, reports.counts(pool, id)]),
      );
      if (!surplus) continue;
      const free = holdings.accountIds
        .flatMap((id) => lines.lineOf(id) ?? [])
        .filter(
          ({ account, usable, leases, capacity }) =>
            account.pool === pool && !account.menu && usable && leases < capacity,
        );
      for (const line of free.slice(0, surplus.count)) void this.hand(line, surplus.to);
    }
  }

  /** Those that are in use follow in later rounds. */
  private handAllOn(): void {
    const { holdings, lines } = this.context;
    for (const id of holdings.accountIds) {
      const line = lines.lineOf(id);
      if (line) void this.handUnused(line, Infinity);
    }
  }

  private async handUnused(line: Line, most: number, to?: string): Promise<void> {
    const isWhole = line.account.menu !== undefined;
    const unused = isWhole && line.leases > 0 ? 0 : line.capacity - line.leases;
    await Promise.all(Array.from({ length: Math.max(0, Math.min(most, unused)) }, () => this.hand(line, to)));
  }

  private async handBack(accounts: { id: string; calls: number }[], to: string): Promise<true> {
    const { lines } = this.context;
    const moves = accounts.map(async ({ id, calls }) => {
      const line = lines.lineOf(id);
      if (line) await this.handUnused(line, calls, to);
    });
    await Promise.all(moves);
    return true;
  }

  /** Sends nothing to the PBX, where the registrations are another gateway's by now. */
  private forfeit(): void {
    const { holdings, lines } = this.context;
    for (const id of holdings.accountIds) {
      const line = lines.lineOf(id);
      holdings.remove(id);
      line?.abandon();
      void lines.review(id);
      if (line?.leases) this.forfeited.push(line);
    }
  }

  /** A call that outlived its gateway's claim goes on if its account can be had back, and ends if that is leased again. */
  private async recall(): Promise<void> {
    const { owners, ownership, peers, holdings, endCallsOn, log } = this.context;
    const inUse = (this.forfeited = this.forfeited.filter(({ leases }) => leases > 0));
    if (inUse.length === 0) return;
    const { term } = ownership;
    const accounts = inUse.map(({ account, leases }) => ({ id: account.id, calls: leases }));
    const names = inUse.flatMap(({ account }) => namesOf(account));
    await this.take(names);
    const owned = await owners.owned(accountPrefix);
    const others = new Set(
      names.flatMap((name) => owned.get(name) ?? []).filter((id) => id !== ownership.id),
    );
    const answers = await Promise.all(
      [...others].map((id) => peers.ask(id, recalled, accounts, 2 * unregisterMs)),
    );
    await this.take(names);
    // After a break in the network, messages can come back later than the database.
    if (term !== ownership.term || (answers.includes(undefined) && ++this.unanswered < recallTries)) return;
    for (const line of inUse.filter(({ account, leases }) => holdings.shareOf(account) < leases)) {
      log.warn(
        `The calls on ${line.account.username} are ended, since another gateway is using that account.`,
      );
      endCallsOn(line);
    }
    [this.forfeited, this.unanswered] = [[], 0];
  }

  private guard(work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) =>
      this.context.log.debug(`Accounts were not shared out: ${messageOf(error)}`),
    );
  }
}

function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (hash * 31 + text.charCodeAt(at)) % 1_000_003;
  return hash;
}
