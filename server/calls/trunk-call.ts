import type { CallView, Ending } from '../../protocol/call.js';
import type { Endpoint } from '../engine/media-server.js';
import { deferred } from '../util/deferred.js';
import { SerialQueue } from '../util/queue.js';
import { Connection, type CallServices } from './connection.js';
import type { DialOptions, Leg } from './leg.js';
import type { Party } from './party.js';
import type { Source } from './switchboard.js';

/** Keys that may wait to be passed on. */
const maxPendingKeys = 64;

export interface TrunkCallContext extends CallServices {
  maxCallSeconds: number;
  /** For a call whose id is stored before it begins. */
  callId?: string;
}

/**
 * A call with no visitor. `near` is a SIP party who has called the gateway or is called by it. `far` is what
 * they hear: a robot at first, and then whoever that hands over to. Keys and hold pass both ways, and when
 * either side ends, so does the other.
 */
export class TrunkCall extends Connection<TrunkCallContext> {
  near: Leg;
  far: Leg;
  private readonly direction: 'out' | 'in';
  private readonly nearAnswered = deferred<boolean>();
  private readonly holds = new SerialQueue();
  /** What each leg was last asked for, so that a refusal is not met with the same request for ever. */
  private readonly asked = new WeakMap<Leg, boolean>();
  private pendingKeys = 0;

  constructor(
    private readonly first: Party,
    far: Leg,
    context: TrunkCallContext,
  ) {
    super(context, context.callId);
    this.near = this.adopt(first);
    this.far = this.adopt(far);
    this.direction = first.isOutgoing ? 'out' : 'in';
  }

  get view(): CallView {
    const { id, direction, near, elapsedMs } = this;
    return { id, direction, peer: near.peer, elapsedMs, state: near.state, ...this.ending };
  }

  /** Dials or answers `near`. `far` is set up meanwhile, and starts with the answer. */
  start(options?: DialOptions): void {
    const { first, far } = this;
    first.apply('pick-up');
    this.withMedia((media) => far.dial(media, { ready: this.nearAnswered.promise }));
    this.withMedia((media) => (first.isOutgoing ? first.dial(media, options) : first.answer(media)));
  }

  override changed(): void {
    super.changed();
    this.passHold(this.near, this.far);
    this.passHold(this.far, this.near);
  }

  override end(ending: Ending, status?: number): void {
    this.nearAnswered.resolve(false);
    super.end(ending, status);
  }

  mayReplace(party: Leg): boolean {
    return party === this.near || party === this.far;
  }

  replace(leg: Leg, next: Leg): void {
    if (leg === this.near) this.near = next;
    else this.far = next;
    this.changed();
  }

  protected plan(): Map<Endpoint, Source> {
    const { near, far } = this;
    const plan = new Map<Endpoint, Source>();
    for (const { heldByUs, endpoint, holdSource } of [near, far]) {
      if (heldByUs && endpoint && holdSource) plan.set(endpoint, holdSource);
    }
    if (near.heldByUs || far.heldByUs || !near.endpoint) return plan;
    if (far.endpoint) plan.set(near.endpoint, far.endpoint);
    else if (near.isAnswered) plan.set(near.endpoint, 'waiting-tone');
    return plan;
  }

  protected answered(leg: Leg): void {
    if (leg !== this.near) return;
    this.startClock(this.context.maxCallSeconds);
    this.nearAnswered.resolve(true);
  }

  protected heardDtmf(leg: Leg, digit: string): void {
    if (!this.mayReplace(leg) || this.pendingKeys >= maxPendingKeys) return;
    this.pendingKeys++;
    const other = leg === this.near ? this.far : this.near;
    this.guard(other.sendDtmf(digit).finally(() => this.pendingKeys--));
  }

  protected lost(leg: Leg, ending: Ending): void {
    if (leg === this.near) this.end(ending);
    // As `near` sees it, the gateway has hung up.
    else if (leg === this.far) this.end(ending.cause === 'remote' ? { ...ending, cause: 'local' } : ending);
  }

  private passHold(from: Leg, to: Leg): void {
    const { holding } = from;
    if (this.ending || !to.isAnswered || holding === (this.asked.get(to) ?? false)) return;
    this.asked.set(to, holding);
    this.guard(this.holds.run(() => (holding ? to.hold() : to.resume())));
  }
}
