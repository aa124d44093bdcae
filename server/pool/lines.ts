import { isDeepStrictEqual } from 'node:util';
import type { AccountStatus } from '../../protocol/accounts.js';
import type { SipStack } from '../engine/sip-stack.js';
import type { UserAgents } from '../sip/user-agents.js';
import { within, type Clock } from '../util/clock.js';
import { Pacer } from '../util/pacer.js';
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
}

/** Keeps one line for each account, in its pool. */
export class Lines {
  private wanted = new Map<string, LineAccount>();
  private readonly lines = new Map<string, Line>();
  private readonly retiring = new Map<Line, Promise<void>>();
  private readonly pools = new Map<string, Pool<Line>>();
  private readonly pacer: Pacer;

  constructor(private readonly options: LinesOptions) {
    this.pacer = new Pacer(options.clock, registrationGapMs);
    options.stack.on('ready', () => {
      for (const line of this.lines.values()) {
        line.renew();
        line.emit('change');
      }
    });
  }

  get counts(): { leases: number; waiting: number } {
    const all = [...this.pools.values()].map((pool) => pool.counts);
    const sum = (key: 'leases' | 'waiting'): number => all.reduce((total, counts) => total + counts[key], 0);
    return { leases: sum('leases'), waiting: sum('waiting') };
  }

  pool(name: string): Pool<Line> {
    const pool = this.pools.get(name) ?? new Pool(this.options.maxWaiting);
    this.pools.set(name, pool);
    return pool;
  }

  statusOf(accountId: string): AccountStatus {
    const line = this.lines.get(accountId);
    if (line && !this.retiring.has(line)) return line.status;
    return { registration: 'registering', leased: line?.status.leased ?? false };
  }

  /** An account that has changed gets its new line once the old one has unregistered. */
  sync(accounts: LineAccount[]): void {
    this.wanted = new Map(accounts.map((account) => [account.id, account]));
    for (const account of accounts) if (!this.lines.has(account.id)) this.open(account);
    for (const line of this.lines.values()) {
      if (!isDeepStrictEqual(line.account, this.wanted.get(line.account.id))) this.retire(line);
    }
  }

  /** Resolves when the lines that are on their way out have gone. */
  async settled(): Promise<void> {
    await Promise.all(this.retiring.values());
  }

  /** Unregisters every account, but does not wait long for a silent PBX. */
  async close(): Promise<void> {
    const deadlineMs = unregisterMs + this.lines.size * registrationGapMs;
    this.sync([]);
    await within(this.options.clock, deadlineMs, this.settled());
  }

  private open(account: LineAccount): void {
    const line = new Line(account, this.options.agents.add(account), this.pacer);
    const pool = this.pool(account.pool);
    this.lines.set(account.id, line);
    line.on('change', () => pool.serve());
    pool.add(line);
  }

  private retire(line: Line): void {
    if (this.retiring.has(line)) return;
    const { id, pool } = line.account;
    this.pool(pool).remove(line);
    const gone = line.retire().then(() => {
      this.options.agents.remove(line.agent);
      this.retiring.delete(line);
      this.lines.delete(id);
      const next = this.wanted.get(id);
      if (next) this.open(next);
    });
    this.retiring.set(line, gone);
  }
}
