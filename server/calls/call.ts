import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { CallView, Ending, Notice, Peer } from '../../protocol/call.js';
import type { MediaOffer, ServerMessage } from '../../protocol/phone.js';
import type { Endpoint, MediaServer, MediaSession } from '../engine/media-server.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import type { LegId } from '../sip/trace.js';
import type { UserAgent } from '../sip/user-agent.js';
import type { Gate, Permit } from '../sites/gate.js';
import { callerNameFor } from '../sites/page.js';
import { Timer, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SerialQueue } from '../util/queue.js';
import { BrowserLeg } from './browser-leg.js';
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

export interface CallContext extends CallServices {
  agent: UserAgent;
  gate: Gate;
  send(message: ServerMessage): void;
}

interface CallEvents {
  change: [];
  /** A party has joined; whoever handles transfers listens to it. */
  party: [Party];
  /** A SIP leg has begun, other than the INVITE that began the call. */
  leg: [LegId];
}

/**
 * A visitor and the parties that they talk to. `active` is the one that the visitor is turned to, and
 * `waiting` is on hold during a consultation. Commands run one after another; `end()` is legal at any time.
 */
export class Call extends EventEmitter<CallEvents> {
  readonly id = randomUUID();
  readonly direction: 'out' | 'in';
  readonly browser: BrowserLeg;
  active: Party;
  waiting?: Party;
  /** Being called in place of `active`, at the far end's request. */
  successor?: Party;
  transferring = false;
  answeredAt?: number;
  ending?: Ending;
  /** Stands for every party of a call to a named destination, wherever that passes it on to. */
  private readonly mask?: Peer;
  private readonly parties = new Set<Party>();
  private readonly commands = new SerialQueue();
  private readonly closure = deferred();
  private readonly timers: { longest: Timer; budget: Timer };
  private switchboard?: Promise<Switchboard>;

  constructor(
    origin: Permit | IncomingCall,
    readonly context: CallContext,
  ) {
    super();
    const { clock, log, agent } = context;
    this.timers = { longest: new Timer(clock), budget: new Timer(clock) };
    if ('ticket' in origin && origin.destination) this.mask = { number: '', name: origin.destination };
    this.active = this.addParty(origin);
    this.direction = this.active.isOutgoing ? 'out' : 'in';
    this.browser = new BrowserLeg({
      codec: agent.account.codec,
      clock,
      log,
      answered: (id, sdp) => context.send({ type: 'media-answer', id, sdp }),
      changed: () => this.changed(),
      failed: () => this.end({ state: 'error', cause: 'browser-media-failed' }),
    });
  }

  get view(): CallView {
    const { id, direction, active, answeredAt, ending } = this;
    const elapsedMs = answeredAt === undefined ? undefined : this.context.clock.now() - answeredAt;
    const common = { id, direction, peer: this.mask ?? active.peer, elapsedMs };
    if (ending) return { ...common, ...ending };
    const { transferring, browser, waiting } = this;
    return {
      ...common,
      state: active.state,
      waiting: waiting && (this.mask ?? waiting.peer),
      transferring,
      needsMedia: browser.needsOffer,
    };
  }

  /** Resolves when every peer has been told of the end, and the media is released. */
  get closed(): Promise<void> {
    return this.closure.promise;
  }

  /** Connects the visitor's audio, then dials or answers. `page` tells the callee where the visitor is. */
  connect(offer: MediaOffer, page?: string): void {
    const { active, browser } = this;
    const caller = page ? { callerName: callerNameFor(page), headers: { 'X-Ringdown-Page': page } } : {};
    active.apply('pick-up');
    this.attach(offer);
    this.withMedia((media) =>
      active.isOutgoing
        ? active.dial(media, { ...caller, ready: browser.ready })
        : active.answer(media, browser.ready),
    );
  }

  attach(offer: MediaOffer): void {
    this.withMedia((media) => this.browser.attach(media, offer));
  }

  /** Queues a command. What it resolves to is a failure to tell the visitor of, with the call going on. */
  command(action: Notice['action'], work: () => Promise<Ending | undefined> | Ending | undefined): void {
    this.guard(this.commands.run(async () => this.notice(action, this.ending ? undefined : await work())));
  }

  notice(action: Notice['action'], ending: Ending | undefined): void {
    if (ending && !this.ending) this.context.send({ type: 'notice', notice: { action, ending } });
  }

  /** Starts work that may take long, beside the commands. */
  withMedia(work: (media: MediaSession) => Promise<void>): void {
    if (this.ending) return;
    this.switchboard ??= this.openSwitchboard();
    this.guard(this.switchboard.then(({ session }) => (this.ending ? undefined : work(session))));
  }

  addParty(origin: Permit | IncomingCall): Party {
    const party = new Party(origin, { ...this.context, routed: () => this.route() });
    this.parties.add(party);
    party.on('change', () => this.changed());
    party.on('leg', (leg) => this.emit('leg', leg));
    if (!('ticket' in origin)) this.emit('leg', origin.leg);
    party.on('answered', () => this.startClock());
    party.on('dtmf', (digit) => party === this.active && this.context.send({ type: 'dtmf', digit }));
    party.on('ended', (ending) => this.partyEnded(party, ending));
    this.emit('party', party);
    return party;
  }

  /** Closes a party that the call goes on without. */
  dismiss(party: Party): void {
    void party.close().then(() => this.parties.delete(party));
  }

  /** To be called after any change of roles. */
  changed(): void {
    if (this.ending) return;
    void this.route();
    this.emit('change');
  }

  /** The visitor's own way out, whatever the state. */
  hangUp(): void {
    if (this.active.state === 'incoming') this.end({ state: 'rejected', cause: 'local' }, 603);
    else this.end({ state: this.answeredAt === undefined ? 'cancelled' : 'completed', cause: 'local' });
  }

  /** `status` is for a caller who has not been answered. Idempotent. */
  end(ending: Ending, status?: number): void {
    if (this.ending) return;
    this.ending = ending;
    for (const timer of Object.values(this.timers)) timer.clear();
    this.browser.close();
    const media = this.switchboard?.then((switchboard) => switchboard.close());
    const parties = [...this.parties].map((party) => party.close(status));
    void Promise.allSettled([media, ...parties]).then(() => this.closure.resolve());
    this.emit('change');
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

  /** Who hears what. The visitor is connected to the active party alone, and to nobody who is on hold. */
  private plan(): Map<Endpoint, Source> {
    const plan = new Map<Endpoint, Source>();
    for (const party of [this.active, this.waiting]) {
      const source = party && this.sourceFor(party);
      if (party?.endpoint && source) plan.set(party.endpoint, source);
    }
    return plan;
  }

  private sourceFor(party: Party): Source | undefined {
    if (party.heldByUs) return this.context.agent.account.holdMusic === 'gateway' ? 'hold-music' : undefined;
    if (party !== this.active) return undefined;
    return this.browser.endpoint ?? (party.session ? 'waiting-tone' : undefined);
  }

  private startClock(): void {
    if (this.answeredAt !== undefined) return;
    const { clock, gate } = this.context;
    this.answeredAt = clock.now();
    const { longest, budget } = this.timers;
    longest.set(gate.site.limits.maxCallSeconds * 1000, () =>
      this.end({ state: 'completed', cause: 'time-limit' }),
    );
    budget.every(limitCheckMs, () => {
      const costsMoney = [...this.parties].some((party) => party.isOutgoing);
      if (costsMoney && gate.isSpent) this.end({ state: 'completed', cause: 'daily-limit' });
    });
    this.changed();
  }

  private partyEnded(party: Party, ending: Ending): void {
    this.dismiss(party);
    if (ending.state === 'transferred') return this.end(ending);
    if (party === this.successor) this.successor = undefined;
    else if (party === this.waiting) this.waiting = undefined;
    else if (party === this.active) {
      const next = this.successor ?? this.waiting;
      if (!next) return this.end(ending);
      // The consulted party hangs up as a transfer completes, which is no failure.
      if (next === this.waiting && !this.transferring) this.notice('consult', ending);
      this.active = next;
      this.successor = this.waiting = undefined;
    }
    this.changed();
  }

  private guard(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.fail(error));
  }

  /** Only the media server rejects: the SIP side answers with a response whatever happens. */
  private fail(error: unknown): void {
    if (!this.ending) this.context.log.error({ call: this.id }, `A call's media failed: ${messageOf(error)}`);
    this.end({ state: 'error', cause: 'media-server-lost' }, 503);
  }
}
