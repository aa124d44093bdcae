import type { Ending } from '../../protocol/call.js';
import type { MediaSession, RtpEndpoint } from '../engine/media-server.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import { Negotiator } from '../sip/negotiator.js';
import { OutgoingCall } from '../sip/outgoing-call.js';
import { Session } from '../sip/session.js';
import type { UserAgent } from '../sip/user-agent.js';
import type { Gate } from '../sites/gate.js';
import type { Ticket } from '../sites/ledger.js';
import { Timer } from '../util/clock.js';
import { answeredElsewhere, Leg, type DialOptions } from './leg.js';
import { MediaWatch } from './media-watch.js';
import type { Source } from './switchboard.js';

/** Under the three minutes after which a proxy gives up (RFC 3261 §16.6, Timer C). */
const ringMs = 120_000;

export interface PartyContext {
  agent: UserAgent;
  gate: Gate;
  mediaTimeoutMs: number;
  /** Of the ticket that a ring group's members share. */
  confirm?: Ticket['confirm'];
}

/** Someone on the PBX's side of a call: one SIP leg from its INVITE to its end, and its RTP endpoint. */
export class Party extends Leg {
  declare endpoint?: RtpEndpoint;
  private readonly incoming?: IncomingCall;
  private readonly ticket?: Ticket;
  private readonly ringTimer: Timer;
  private watch?: MediaWatch;
  private setUp?: Promise<unknown>;

  constructor(
    origin: { number: string; ticket?: Ticket } | IncomingCall,
    readonly context: PartyContext,
  ) {
    super('number' in origin ? { number: origin.number } : origin.caller);
    this.ringTimer = new Timer(context.agent.context.clock);
    this.ringTimer.set(ringMs, () => this.end({ state: 'unavailable', cause: 'no-answer' }));
    if ('number' in origin) {
      this.ticket = origin.ticket;
    } else {
      this.state = 'incoming';
      this.incoming = origin;
      void origin.cancelled().then((cause) => this.end({ state: 'cancelled', cause }));
    }
  }

  override get holdSource(): Source | undefined {
    return this.context.agent.account.holdMusic === 'gateway' ? 'hold-music' : undefined;
  }

  override get isOverBudget(): boolean {
    return this.isOutgoing && this.context.gate.isSpent;
  }

  /** Whether we pay for this leg. */
  get isOutgoing(): boolean {
    return this.incoming === undefined;
  }

  /** `ready` holds the INVITE back, so that nothing rings for a browser that cannot be heard. */
  dial(media: MediaSession, options: DialOptions = {}): Promise<void> {
    return this.establish(async () => {
      const { agent, gate } = this.context;
      const [hop] = await agent.pbx.hops();
      if (!hop) return { state: 'unavailable', cause: 'pbx-unreachable' };
      const negotiator = await this.openMedia(media, hop.address, options.ready);
      if (!negotiator) return undefined;
      // The bridge is made while the INVITE is on its way.
      void this.routed();
      const confirm = this.ticket?.confirm ?? this.context.confirm;
      const refusal = confirm && (await confirm());
      if (refusal || this.signal.aborted) return refusal;
      const call = new OutgoingCall(agent, {
        number: this.peer.number,
        negotiator,
        headers: options.headers,
        callerName: options.callerName,
        signal: this.signal,
        answeredElsewhere: () => this.signal.reason === answeredElsewhere,
        redirect: (target) => {
          const number = gate.check(target);
          return typeof number === 'string' ? number : undefined;
        },
        progress: (progress) => this.showProgress(progress),
      });
      this.emit('leg', call.leg);
      return call.place();
    });
  }

  answer(media: MediaSession, ready?: Promise<boolean>): Promise<void> {
    return this.establish(async () => {
      const { incoming } = this;
      const negotiator = incoming && (await this.openMedia(media, incoming.sourceAddress, ready));
      if (!negotiator) return undefined;
      await this.routed();
      return (await incoming.answer(negotiator)) ?? { state: 'cancelled', cause: 'remote' };
    });
  }

  async sendDtmf(digit: string): Promise<Ending | undefined> {
    return this.session?.sendDtmf(digit);
  }

  protected override async signalHold(hold: boolean): Promise<Ending | undefined> {
    // A PBX that is told of a hold drops our audio for its own music.
    return hold && this.holdSource ? undefined : this.session?.setHold(hold);
  }

  protected async release(status: number): Promise<void> {
    this.ringTimer.clear();
    this.watch?.stop();
    this.incoming?.refuse(status);
    void this.endpoint?.close();
    await this.setUp;
    await this.session?.hangUp();
    this.ticket?.release();
  }

  private async openMedia(
    media: MediaSession,
    peer: string,
    ready?: Promise<boolean>,
  ): Promise<Negotiator | undefined> {
    const { account } = this.context.agent;
    const endpoint = await media.createRtp({ peer, srtp: account.srtp });
    this.endpoint = endpoint;
    this.watch = new MediaWatch(endpoint, this.context.agent.context.clock);
    if (!this.signal.aborted) await ready;
    if (!this.signal.aborted) return new Negotiator(endpoint, account, peer);
    await endpoint.close();
    return undefined;
  }

  private establish(work: () => Promise<Session | Ending | undefined>): Promise<void> {
    const done = work().then((result) => {
      if (result instanceof Session) this.session = result;
      if (this.signal.aborted || !result) return;
      if (result instanceof Session) this.begin(result);
      else this.end(result);
    });
    this.setUp = done.catch(() => undefined);
    // Work that fails because the party has been closed under it is no fault.
    return done.catch((error: unknown) => {
      if (!this.signal.aborted) throw error;
    });
  }

  /** RFC 3960 §3.2: while a phone rings and the promised audio does not arrive, ringback is ours to play. */
  private showProgress({ alerting, earlyMedia }: { alerting: boolean; earlyMedia: boolean }): void {
    if (this.session || this.signal.aborted) return;
    this.apply(earlyMedia ? 'early-media' : 'ring');
    if (!earlyMedia || !alerting) return;
    this.watch?.every(500, (silentMs) => {
      if (silentMs === 0) this.apply('early-media');
      else if (silentMs >= 1500) this.apply('ring');
    });
  }

  private begin(session: Session): void {
    const showHold = (): void => void this.apply(session.media.remoteHeld ? 'remote-hold' : 'remote-resume');
    this.ringTimer.clear();
    session.on('negotiated', showHold);
    session.on('ended', (ending) => this.end(ending));
    session.on('dtmf', (digit) => this.emit('dtmf', digit));
    session.on('refer', (refer) => this.emit('refer', refer));
    session.on('replaced', (call) => this.emit('replaced', call));
    session.on('peer', (peer) => {
      this.peer = peer;
      this.emit('change');
    });
    this.apply('answer');
    showHold();
    this.watchForSilence(session);
    this.emit('answered');
    session.start();
  }

  private watchForSilence(session: Session): void {
    const { mediaTimeoutMs, agent } = this.context;
    const { clock } = agent.context;
    let expectedSince = clock.now();
    this.watch?.every(Math.min(5000, mediaTimeoutMs / 4), (silentMs) => {
      if (this.state !== 'in-call' || !session.media.expectsAudio) expectedSince = clock.now();
      if (Math.min(silentMs, clock.now() - expectedSince) >= mediaTimeoutMs) {
        this.end({ state: 'error', cause: 'media-timeout' });
      }
    });
  }
}

/** The members of a ring group. Only one of them is ever talked to, so the caller counts them as one call. */
export function partiesFor(numbers: string[], context: PartyContext): (() => Party)[] {
  return numbers.map((number) => () => new Party({ number }, context));
}
