import type { CallView, Ending, Notice, Peer } from '../../protocol/call.js';
import type { MediaOffer, ServerMessage } from '../../protocol/phone.js';
import type { Codec, Endpoint } from '../engine/media-server.js';
import type { CallRecorder } from '../recordings/call-recorder.js';
import type { Recordings } from '../recordings/recordings.js';
import type { UserAgent } from '../sip/user-agent.js';
import type { Gate } from '../sites/gate.js';
import { callerNameFor } from '../sites/page.js';
import { SerialQueue } from '../util/queue.js';
import { BrowserLeg } from './browser-leg.js';
import { Connection, type CallServices } from './connection.js';
import type { Leg } from './leg.js';
import { Party } from './party.js';
import type { Source } from './switchboard.js';

export interface CallContext extends CallServices {
  /** Of the visitor's line. A call to a menu needs none. */
  agent?: UserAgent;
  codec: Codec;
  gate: Gate;
  recordings?: Pick<Recordings, 'recorderFor'>;
  /** Stands for every party of a call to a named destination, wherever that passes it on to. */
  mask?: Peer;
  send(message: ServerMessage): void;
}

/**
 * A visitor and the parties that they talk to. `active` is the one that the visitor is turned to, and
 * `waiting` is on hold during a consultation. Commands run one after another; `end()` is legal at any time.
 */
export class Call extends Connection<CallContext> {
  readonly direction: 'out' | 'in';
  readonly browser: BrowserLeg;
  active: Leg;
  waiting?: Leg;
  transferring = false;
  private readonly commands = new SerialQueue();
  private readonly recorder?: CallRecorder;

  constructor(first: Leg, context: CallContext) {
    super(context);
    const { clock, log, codec } = context;
    this.active = this.adopt(first);
    this.direction = first.state === 'incoming' ? 'in' : 'out';
    this.recorder = context.recordings?.recorderFor(this, () => context.gate.site);
    this.browser = new BrowserLeg({
      codec,
      clock,
      log,
      answered: (id, sdp) => context.send({ type: 'media-answer', id, sdp }),
      changed: () => this.changed(),
      failed: () => this.end({ state: 'error', cause: 'browser-media-failed' }),
    });
  }

  get view(): CallView {
    const { id, direction, active, elapsedMs, ending } = this;
    const { mask } = this.context;
    const common = { id, direction, peer: mask ?? active.peer, elapsedMs };
    if (ending) return { ...common, ...ending };
    const { transferring, browser, waiting } = this;
    return {
      ...common,
      state: active.state,
      waiting: waiting && (mask ?? waiting.peer),
      transferring,
      needsMedia: browser.needsOffer,
    };
  }

  /** Connects the visitor's audio, then dials or answers. `page` tells the callee where the visitor is. */
  connect(offer: MediaOffer, page?: string): void {
    const { active, browser } = this;
    const caller = page ? { callerName: callerNameFor(page), headers: { 'X-Ringdown-Page': page } } : {};
    active.apply('pick-up');
    this.attach(offer);
    this.withMedia((media) =>
      active instanceof Party && !active.isOutgoing
        ? active.answer(media, browser.ready)
        : active.dial(media, { ...caller, ready: browser.ready }),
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

  /** The visitor's own way out, whatever the state. */
  hangUp(): void {
    if (this.active.state === 'incoming') this.end({ state: 'rejected', cause: 'local' }, 603);
    else this.end({ state: this.answeredAt === undefined ? 'cancelled' : 'completed', cause: 'local' });
  }

  override end(ending: Ending, status?: number): void {
    this.browser.close();
    super.end(ending, status);
  }

  mayReplace(party: Leg): boolean {
    return party === this.active && !this.waiting && !this.transferring;
  }

  replace(leg: Leg, next: Leg): void {
    // A visitor who holds the call must not be overheard by whoever takes it over.
    if (leg.heldByUs) this.guard(next.hold());
    this.active = next;
    this.changed();
  }

  /** The visitor is connected to the active party alone, and to nobody who is on hold. */
  protected plan(): Map<Endpoint, Source> {
    const plan = new Map<Endpoint, Source>();
    for (const leg of [this.active, this.waiting]) {
      const source = leg && this.sourceFor(leg);
      if (leg?.endpoint && source) plan.set(leg.endpoint, source);
    }
    return plan;
  }

  protected answered(): void {
    this.startClock(this.context.gate.site.limits.maxCallSeconds);
  }

  protected heardDtmf(leg: Leg, digit: string): void {
    if (leg === this.active) this.context.send({ type: 'dtmf', digit });
  }

  protected lost(leg: Leg, ending: Ending): void {
    if (leg === this.active) {
      if (!this.waiting) return this.end(ending);
      // The consulted party hangs up as a transfer completes, which is no failure.
      if (!this.transferring) this.notice('consult', ending);
      this.active = this.waiting;
      this.waiting = undefined;
    } else if (leg === this.waiting) this.waiting = undefined;
  }

  private sourceFor(leg: Leg): Source | undefined {
    if (leg.heldByUs) return leg.holdSource;
    if (leg !== this.active) return undefined;
    const { endpoint } = this.browser;
    if (!endpoint) return leg.session ? 'waiting-tone' : undefined;
    return this.recorder?.between(leg, endpoint) ?? endpoint;
  }
}
