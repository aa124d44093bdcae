import type { LineView } from '../../protocol/phone.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import type { Line } from './line.js';
import type { Lines } from './lines.js';
import type { Pool, Waiter, WaitReason } from './pool.js';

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
  private readonly pool: Pool<Line>;
  private closed = false;

  constructor(
    private readonly lines: Lines,
    readonly poolId: string,
    private readonly tenant: Tenant,
  ) {
    this.pool = lines.pool(poolId);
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
    return this.pool.join(this);
  }

  accepts({ account }: Line): boolean {
    return this.tenant.account === undefined ? !account.reserved : account.username === this.tenant.account;
  }

  granted(line: Line): void {
    this.held = { line, since: this.lines.clock.now() };
    line.take();
    line.on('change', this.review);
    if (line.capacity === 1) line.agent.on('call', this.incoming);
    this.review();
  }

  waiting(position: number, reason: WaitReason): void {
    this.show({ state: 'waiting', position, reason });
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
      this.pool.join(this, { ahead: true });
    }
  };

  close(): void {
    this.closed = true;
    this.pool.leave(this);
    this.release();
    this.lines.emit('change');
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
