import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { AccountStatus } from '../../protocol/accounts.js';
import type { LineCounts, PoolSettings } from '../../protocol/pools.js';
import type { SipStack } from '../engine/sip-stack.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import type { UserAgents } from '../sip/user-agents.js';
import { within, type Clock } from '../util/clock.js';
import { Pacer } from '../util/pacer.js';
import { sumOfCounts, type Custody } from './custody.js';
import { Line, type LineAccount } from './line.js';
import { Pool } from './pool.js';

/** 200 registrations a second. */
const registrationGapMs = 5;
const unregisterMs = 3000;

export interface LinesOptions {
  agents: UserAgents;
  stack: SipStack;
  clock: Clock;
  maxWaiting: number;
  /** With none, every account is this gateway's. */
  custody?: Custody;
}

/** Until when a line takes no incoming calls, but for a visitor with one of these names. */
export interface Rest {
  until: number;
  names: string[];
}

/** Keeps one line for each of this gateway's accounts, in its pool. `accounts` tells that they have been edited. */
export class Lines extends EventEmitter<{ change: []; accounts: []; 'menu-call': [Line, IncomingCall] }> {
  readonly clock: Clock;
  readonly custody?: Custody;
  private settings = new Map<string, PoolSettings>();
  /** By account id, so that a change to the account does not end its rest. */
  private readonly rests = new Map<string, Rest>();
  private wanted = new Map<string, LineAccount>();
  private readonly lines = new Map<string, Line>();
  private readonly retiring = new Map<Line, Promise<void>>();
  private readonly pools = new Map<string, Pool<Line>>();
  private readonly pacer: Pacer;

  constructor(private readonly options: LinesOptions) {
    super();
    this.clock = options.clock;
    this.custody = options.custody;
    this.pacer = new Pacer(options.clock, registrationGapMs);
    options.stack.on('ready', () => {
      for (const line of this.lines.values()) {
        line.renew();
        line.emit('change');
      }
    });
  }

  /** The enabled ones by id, whichever gateway has them. */
  get accounts(): ReadonlyMap<string, LineAccount> {
    return this.wanted;
  }

  get accountIdsAtWork(): string[] {
    return [...this.lines.keys()];
  }

  /** As last read from the database, also those that have no line here. */
  get storedPoolIds(): string[] {
    return [...this.settings.keys()];
  }

  get poolIds(): string[] {
    return [...this.pools.keys()];
  }

  get counts(): { leases: number; waiting: number } {
    const all = [...this.pools.values()].map((pool) => pool.counts);
    const sum = (key: 'leases' | 'waiting'): number => all.reduce((total, counts) => total + counts[key], 0);
    return { leases: sum('leases'), waiting: sum('waiting') };
  }

  pool(name: string): Pool<Line> {
    const pool =
      this.pools.get(name) ??
      new Pool(this.options.maxWaiting, () => this.custody?.elsewhere(name).free ?? 0);
    this.pools.set(name, pool);
    return pool;
  }

  lineOf(accountId: string): Line | undefined {
    return this.lines.get(accountId);
  }

  /** Whether this gateway has a line for the account, and may speak for it. */
  isOurs(accountId: string): boolean {
    const line = this.lines.get(accountId);
    return line !== undefined && (this.custodyOf(line.account)?.holds(accountId) ?? true);
  }

  /** Of one pool or of all, on every gateway. */
  census(poolId?: string): LineCounts {
    const own = this.ownCensus(poolId);
    return this.custody ? sumOfCounts([own, this.custody.elsewhere(poolId)]) : own;
  }

  ownCensus(poolId?: string): LineCounts {
    const { waiting } = poolId === undefined ? this.counts : this.pool(poolId).counts;
    const counts = { free: 0, leased: 0, failing: 0, starting: 0, waiting };
    for (const line of this.lines.values()) {
      if (line.account.menu || (poolId !== undefined && line.account.pool !== poolId)) continue;
      counts.leased += line.leases;
      if (this.retiring.has(line)) continue;
      const isFailing = line.condition === 'broken' || line.status.registration === 'failed';
      counts[isFailing ? 'failing' : line.usable ? 'free' : 'starting'] += line.capacity - line.leases;
    }
    return counts;
  }

  /** After a lease with a call, whoever calls back wants that visitor and not the next. */
  rest({ account }: Line, names: string[]): void {
    const seconds = account.practice ? 0 : (this.settings.get(account.pool)?.restSeconds ?? 0);
    this.rests.set(account.id, { until: this.clock.now() + seconds * 1000, names });
  }

  /** While it lasts, for the gateway that gets the account next. */
  restOf(accountId: string): Rest | undefined {
    const rest = this.rests.get(accountId);
    return rest && rest.until > this.clock.now() ? rest : undefined;
  }

  /** Goes on with a rest that began on another gateway. */
  resume(accountId: string, rest: Rest): void {
    if (rest.until > (this.rests.get(accountId)?.until ?? 0)) this.rests.set(accountId, rest);
  }

  isResting({ account }: Line, names: string[]): boolean {
    const rest = this.rests.get(account.id);
    return (
      rest !== undefined && rest.until > this.clock.now() && !names.some((name) => rest.names.includes(name))
    );
  }

  statusOf(accountId: string): AccountStatus {
    const line = this.lines.get(accountId);
    if (line && !this.retiring.has(line)) return line.status;
    const leased = line?.status.leased ?? false;
    return {
      registration: this.wanted.has(accountId) ? 'registering' : 'not-needed',
      leased,
      changePending: leased || undefined,
    };
  }

  /** An account that has changed gets its new line once the old one has unregistered. */
  sync(accounts: LineAccount[], pools: PoolSettings[]): void {
    this.settings = new Map(pools.map((pool) => [pool.id, pool]));
    this.wanted = new Map(accounts.filter(({ enabled }) => enabled).map((account) => [account.id, account]));
    for (const id of new Set([...this.wanted.keys(), ...this.lines.keys()])) void this.follow(id);
    this.emit('accounts');
  }

  /** This gateway's share of the account has changed. Resolves when a line that it no longer has is gone. */
  async review(accountId: string): Promise<void> {
    const gone = this.follow(accountId);
    this.emit('change');
    await gone;
  }

  /** Whether lines can be used has changed for all of them. */
  recheck(): void {
    for (const line of this.lines.values()) line.emit('change');
  }

  /** Resolves when the lines that are on their way out have gone. */
  async settled(): Promise<void> {
    await Promise.all(this.retiring.values());
  }

  /** Unregisters every account, but does not wait long for a silent PBX. */
  async close(): Promise<void> {
    const deadlineMs = unregisterMs + this.lines.size * registrationGapMs;
    this.sync([], []);
    await within(this.options.clock, deadlineMs, this.settled());
  }

  /** Each gateway has a practice PBX of its own. */
  private custodyOf(account: LineAccount): Custody | undefined {
    return account.practice ? undefined : this.custody;
  }

  private follow(id: string): Promise<void> | undefined {
    const [account, line] = [this.wanted.get(id), this.lines.get(id)];
    const share = account ? (this.custodyOf(account)?.shareOf(account) ?? account.maxCalls) : 0;
    if (!line) return account && share > 0 ? void this.open(account) : undefined;
    const hasGrown = share > line.capacity;
    line.capacity = share;
    if (share === 0 || !isDeepStrictEqual(line.account, account)) this.retire(line);
    else if (hasGrown) line.emit('change');
    return this.retiring.get(line);
  }

  private open(account: LineAccount): void {
    const line = new Line(account, this.options.agents.add(account), this.pacer, this.custodyOf(account));
    const pool = this.pool(account.pool);
    this.lines.set(account.id, line);
    line.on('change', () => {
      if (!account.menu) pool.offer(line);
      this.emit('change');
    });
    if (account.menu) line.agent.on('call', (call) => this.emit('menu-call', line, call));
    else pool.add(line);
  }

  private retire(line: Line): void {
    if (this.retiring.has(line)) return;
    const { id, pool } = line.account;
    this.pool(pool).remove(line);
    const gone = line.retire().then(() => {
      line.agent.removeAllListeners('call');
      void line.unused().then(() => this.options.agents.remove(line.agent));
      this.retiring.delete(line);
      this.lines.delete(id);
      void this.follow(id);
      if (!this.wanted.has(id)) this.rests.delete(id);
      this.emit('change');
    });
    this.retiring.set(line, gone);
  }
}
