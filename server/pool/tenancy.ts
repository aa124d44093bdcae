import type { LineView } from '../../protocol/phone.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import type { Line } from './line.js';
import type { Pool, Waiter } from './pool.js';

export interface Tenant {
  /** A line with a call is kept, even if its registration fails. */
  inCall(): boolean;
  lineChanged(view: LineView): void;
  incoming(call: IncomingCall): void;
}

/** One visitor's claim on a pool: a place in its queue, or a lease. It moves on from a line that fails. */
export class Tenancy implements Waiter<Line> {
  view: LineView = { state: 'connecting' };
  private leased?: Line;
  private closed = false;

  constructor(
    readonly pool: Pool<Line>,
    private readonly tenant: Tenant,
  ) {}

  /** The line, if calls can be made on it. */
  get line(): Line | undefined {
    return this.leased?.condition === 'ready' ? this.leased : undefined;
  }

  /** False if the queue is full. */
  open(): boolean {
    return this.pool.join(this);
  }

  granted(line: Line): void {
    this.leased = line;
    line.take();
    line.on('change', this.review);
    line.agent.on('call', this.incoming);
    this.review();
  }

  waiting(position: number, reason: 'all-in-use' | 'no-working-line'): void {
    this.show({ state: 'waiting', position, reason });
  }

  /** To be called when a call has ended, too. */
  readonly review = (): void => {
    const line = this.leased;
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
  }

  private readonly incoming = (call: IncomingCall): void => this.tenant.incoming(call);

  private release(): void {
    const line = this.leased;
    if (!line) return;
    this.leased = undefined;
    line.off('change', this.review);
    line.agent.off('call', this.incoming);
    line.release();
    this.pool.giveBack(line);
  }

  private show(view: LineView): void {
    this.view = view;
    this.tenant.lineChanged(view);
  }
}
