import { isDeepStrictEqual } from 'node:util';
import type { LineView } from '../../protocol/phone.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import { Timer } from '../util/clock.js';
import { noLines } from './custody.js';
import type { Line, LineAccount } from './line.js';
import type { Lines } from './lines.js';
import type { Pool, Waiter, WaitReason } from './pool.js';

/** How long a visitor is told "connecting" while a line comes over from another gateway. */
const handoverMs = 2000;

/** Whether the account may be leased to someone who asks for this username, or for none. */
export function suits(account: LineAccount, username: string | undefined): boolean {
  if (account.menu) return false;
  return username === undefined ? !account.reserved : account.username === username;
}

export interface Tenant {
  /** The username of the one account that will do. */
  readonly account: string | undefined;
  /** What tells this visitor from a stranger, when they lease a line again. */
  readonly names: string[];
  /** A line with a call is kept, even if its registration fails. */
  inCall(): boolean;
  lineChanged(view: LineView): void;
  incoming(call: IncomingCall): void;
}

/** One visitor's claim on a pool: a place in its queue, or a lease. It moves on from a line that fails. */
export class Tenancy implements Waiter<Line> {
  view: LineView = { state: 'connecting' };
  held?: { line: Line; since: number; lastCallAt?: number };
  rank?: number;
  private readonly pool: Pool<Line>;
  /** Until when a line is expected from another gateway. */
  private expectedUntil = 0;
  private readonly recount: Timer;
  private closed = false;

  constructor(
    private readonly lines: Lines,
    readonly poolId: string,
    private readonly tenant: Tenant,
  ) {
    this.pool = lines.pool(poolId);
    this.recount = new Timer(lines.clock);
  }

  get account(): string | undefined {
    return this.tenant.account;
  }

  /** The line, if calls can be made on it. */
  get line(): Line | undefined {
    return this.held?.line.condition === 'ready' ? this.held.line : undefined;
  }

  /** When the line was last used, if another visitor waits for it. */
  get blockingSince(): number | undefined {
    const { held } = this;
    return held && this.pool.isWanted(held.line) ? (held.lastCallAt ?? held.since) : undefined;
  }

  /** False if the queue is full. */
  open(): boolean {
    return this.join();
  }

  accepts({ account }: Line): boolean {
    return suits(account, this.account);
  }

  granted(line: Line): void {
    this.held = { line, since: this.lines.clock.now() };
    this.recount.clear();
    line.take();
    line.on('change', this.review);
    if (line.account.maxCalls === 1) line.agent.on('call', this.incoming);
    this.review();
  }

  waiting(position: number, reason: WaitReason): void {
    const { custody, clock } = this.lines;
    const { leased } = custody?.elsewhere(this.poolId) ?? noLines;
    const view: LineView =
      clock.now() < this.expectedUntil
        ? { state: 'connecting' }
        : { state: 'waiting', position, reason: leased > 0 && custody?.certain ? 'all-in-use' : reason };
    if (!this.recount.pending || !isDeepStrictEqual(view, this.view)) this.show(view);
    // The pool knows nothing of the other gateways' lines.
    if (custody) this.recount.every(handoverMs / 2, () => this.waiting(position, reason));
  }

  /** A call has just ended. */
  noteCall(): void {
    if (this.held) this.held.lastCallAt = this.lines.clock.now();
  }

  /** To be called when a call has ended, too. */
  readonly review = (): void => {
    const line = this.held?.line;
    if (!line || this.closed) return;
    const { username, displayName, practice } = line.account;
    if (line.condition === 'ready')
      this.show({ state: 'ready', line: { number: username, name: displayName }, practice });
    else if (line.condition === 'preparing') this.show({ state: 'connecting' });
    else if (!this.tenant.inCall()) {
      this.release();
      this.join({ ahead: true });
    }
  };

  close(): void {
    this.closed = true;
    this.recount.clear();
    this.pool.leave(this);
    this.release();
    this.lines.emit('change');
  }

  private join({ ahead = false } = {}): boolean {
    const { custody, clock } = this.lines;
    if (custody) {
      this.rank = custody.nextRank() * (ahead ? -1 : 1);
      this.expectedUntil =
        custody.certain && custody.elsewhere(this.poolId).free > 0 ? clock.now() + handoverMs : 0;
    }
    return this.pool.join(this, { ahead });
  }

  private readonly incoming = (call: IncomingCall): void => {
    if (this.held && this.lines.isResting(this.held.line, this.tenant.names)) call.refuse(480);
    else this.tenant.incoming(call);
  };

  private release(): void {
    if (!this.held) return;
    const { line, lastCallAt } = this.held;
    this.held = undefined;
    line.off('change', this.review);
    line.agent.off('call', this.incoming);
    if (lastCallAt !== undefined) this.lines.rest(line, this.tenant.names);
    line.release();
    this.pool.giveBack(line);
  }

  private show(view: LineView): void {
    this.view = view;
    this.tenant.lineChanged(view);
    this.lines.emit('change');
  }
}
