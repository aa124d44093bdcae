import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { CallView, Ending } from '../../protocol/call.js';
import type { CallRecord } from '../../protocol/history.js';
import type { Endpoint, MediaServer, MediaSession } from '../engine/media-server.js';
import type { LegId } from '../sip/trace.js';
import type { UserAgent } from '../sip/user-agent.js';
import { Timer, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { acceptHandovers } from './handovers.js';
import type { Leg } from './leg.js';
import { Party } from './party.js';
import { Switchboard, type Source } from './switchboard.js';

const limitCheckMs = 5000;

export interface CallServices {
  media: MediaServer;
  clock: Clock;
  log: Log;
  /** Where robots listen. */
  gatewayAddress: string;
  mediaTimeoutMs: number;
}

interface ConnectionEvents {
  change: [];
  /** A SIP leg has begun, other than the INVITE that began the call. */
  leg: [LegId];
  note: [Partial<CallRecord>];
}

/** What every kind of call has: its legs, its media session, its time limits and its one ending. */
export abstract class Connection<
  Context extends CallServices = CallServices,
> extends EventEmitter<ConnectionEvents> {
  /** Being called in place of a party, at that party's request. */
  successor?: { party: Party; replaces: Leg };
  answeredAt?: number;
  ending?: Ending;
  private readonly legs = new Set<Leg>();
  private readonly handedOver = new Set<Leg>();
  private readonly closure = deferred();
  private readonly timers: { longest: Timer; budget: Timer };
  private switchboard?: Promise<Switchboard>;

  constructor(
    readonly context: Context,
    readonly id: string = randomUUID(),
  ) {
    super();
    this.timers = { longest: new Timer(context.clock), budget: new Timer(context.clock) };
  }

  abstract get view(): CallView;

  /** Resolves when every peer has been told of the end, and the media is released. */
  get closed(): Promise<void> {
    return this.closure.promise;
  }

  /** Starts work that may take long. */
  withMedia(work: (media: MediaSession) => Promise<void>): void {
    if (this.ending) return;
    this.switchboard ??= this.openSwitchboard();
    this.guard(this.switchboard.then(({ session }) => (this.ending ? undefined : work(session))));
  }

  /** From here on the leg ends with the call. */
  adopt<T extends Leg>(leg: T): T {
    const member: Leg = leg;
    if (this.ending) void leg.close();
    this.legs.add(leg);
    member.callId = this.id;
    member.routed = () => this.route();
    member.on('change', () => this.changed());
    member.on('leg', (id) => this.emit('leg', id));
    member.on('note', (facts) => this.emit('note', facts));
    member.on('answered', () => this.answered(leg));
    member.on('dtmf', (digit) => this.heardDtmf(leg, digit));
    member.on('handover', (next) => this.handOver(leg, next));
    member.on('ended', (ending) => this.legEnded(leg, ending));
    if (leg instanceof Party) acceptHandovers(this, leg);
    return leg;
  }

  isOn(agent: UserAgent): boolean {
    return [...this.legs].some((leg) => leg instanceof Party && leg.context.agent === agent);
  }

  /** Closes a leg that the call goes on without. */
  dismiss(leg: Leg): void {
    void leg.close().then(() => this.legs.delete(leg));
  }

  /** To be called after any change of roles. */
  changed(): void {
    if (this.ending) return;
    void this.route();
    this.emit('change');
  }

  /** `status` is for a caller who has not been answered. Idempotent. */
  end(ending: Ending, status?: number): void {
    if (this.ending) return;
    this.ending = ending;
    for (const timer of Object.values(this.timers)) timer.clear();
    const media = this.switchboard?.then((switchboard) => switchboard.close());
    const legs = [...this.legs].map((leg) => leg.close(status));
    void Promise.allSettled([media, ...legs]).then(() => this.closure.resolve());
    this.emit('change');
  }

  /** Whether this party may put someone else in its place now. */
  abstract mayReplace(party: Leg): boolean;

  /** Gives `next` the role that `leg` has. */
  abstract replace(leg: Leg, next: Leg): void;

  /** Who hears what. */
  protected abstract plan(): Map<Endpoint, Source>;

  protected abstract answered(leg: Leg): void;

  protected abstract heardDtmf(leg: Leg, digit: string): void;

  /** A leg has ended, and nobody is on the way to take its place. */
  protected abstract lost(leg: Leg, ending: Ending): void;

  protected get elapsedMs(): number | undefined {
    return this.answeredAt === undefined ? undefined : this.context.clock.now() - this.answeredAt;
  }

  protected startClock(maxSeconds: number): void {
    if (this.answeredAt !== undefined || this.ending) return;
    this.answeredAt = this.context.clock.now();
    const { longest, budget } = this.timers;
    longest.set(maxSeconds * 1000, () => this.end({ state: 'completed', cause: 'time-limit' }));
    budget.every(limitCheckMs, () => {
      if ([...this.legs].some((leg) => leg.isOverBudget))
        this.end({ state: 'completed', cause: 'daily-limit' });
    });
    this.changed();
  }

  protected guard(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.fail(error));
  }

  private async openSwitchboard(): Promise<Switchboard> {
    const { media, clock, gatewayAddress } = this.context;
    const session = await media.openSession();
    void session.lost.then(() => this.end({ state: 'error', cause: 'media-server-lost' }));
    return new Switchboard(session, { address: gatewayAddress, clock });
  }

  private async route(): Promise<void> {
    const routed = this.switchboard?.then((switchboard) => switchboard.follow(() => this.plan()));
    await routed?.catch((error: unknown) => this.fail(error));
  }

  private handOver(leg: Leg, next: Leg): void {
    this.handedOver.add(leg);
    this.replace(leg, this.adopt(next));
    this.answered(next);
  }

  private legEnded(leg: Leg, ending: Ending): void {
    const { successor } = this;
    this.dismiss(leg);
    if (ending.state === 'transferred' || this.handedOver.has(leg)) return this.end(ending);
    if (leg === successor?.party || leg === successor?.replaces) this.successor = undefined;
    if (leg === successor?.replaces) this.replace(leg, successor.party);
    else if (leg !== successor?.party) this.lost(leg, ending);
    this.changed();
  }

  /** Only the media server rejects: the SIP side answers with a response whatever happens. */
  private fail(error: unknown): void {
    if (!this.ending) this.context.log.error({ call: this.id }, `A call's media failed: ${messageOf(error)}`);
    this.end({ state: 'error', cause: 'media-server-lost' }, 503);
  }
}
