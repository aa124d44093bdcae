import { randomUUID } from 'node:crypto';
import type { Ending } from '../../protocol/call.js';
import type { WaitReason } from '../../protocol/campaigns.js';
import type { LineCounts } from '../../protocol/pools.js';
import type { Trunk } from '../calls/trunks.js';
import type { Claim, Ownership } from '../cluster/ownership.js';
import type { Voice } from '../speech/speech.js';
import type { Attempt, QueuedContact, Refusal } from '../store/dialer/attempts.js';
import { isActive, type StoredCampaign } from '../store/dialer/campaign-rows.js';
import { Timer } from '../util/clock.js';
import { messageOf, NotFoundError } from '../util/errors.js';
import type { Agent } from './agents/agent.js';
import { AgentQueue } from './agents/queue.js';
import { CallingHours } from './calling-hours.js';
import type { PlacedCall, Placement } from './contact-call.js';
import { Messages } from './messages.js';
import { nextContact } from './next-contact.js';
import { Outcomes, type OutcomesContext } from './outcomes.js';
import { createPacer, type Pacer, type Tally } from './pacing/pacer.js';
import type { Report } from './views.js';

export interface RunnerContext extends OutcomesContext {
  ownership: Pick<Ownership, 'id' | 'term' | 'current'>;
  calls: { readonly draining: boolean };
  voice: Pick<Voice, 'speak'>;
  census(pool: string): LineCounts;
  claimTrunk(campaign: StoredCampaign): Promise<Trunk | undefined>;
  place(placement: Placement): PlacedCall;
  /** Those whom this gateway calls for. Only the campaign's owner has its phones. */
  agents(runner: Runner): Agent[];
  served(served: { abandoned: boolean }): void;
  /** Its report has changed. */
  changed(): void;
}

/**
 * Places one campaign's calls from this gateway: all of them if it is the owner, and otherwise those for the
 * browser agents who are signed in here. The store keeps the cap, the rate and each contact to one gateway.
 */
export class Runner {
  claim?: Claim;
  private readonly live = new Set<PlacedCall>();
  private readonly queue: AgentQueue;
  private readonly outcomes: Outcomes;
  private readonly messages: Messages;
  private readonly rateTimer: Timer;
  private pacer: Pacer;
  private waitingFor?: WaitReason;
  private waitingUntil?: number;
  private filling?: Promise<void>;
  private again = false;
  private lastError?: string;
  private closed = false;

  constructor(
    public campaign: StoredCampaign,
    private readonly context: RunnerContext,
  ) {
    this.queue = new AgentQueue(() => context.agents(this), context.clock);
    this.outcomes = new Outcomes(campaign.id, context);
    this.messages = new Messages(context.voice);
    this.rateTimer = new Timer(context.clock);
    this.pacer = this.newPacer();
  }

  get isIdle(): boolean {
    return this.live.size === 0 && !this.filling;
  }

  get report(): Report {
    const [ringing, waiting, talking] = [
      this.inPhase('ringing'),
      this.inPhase('waiting'),
      this.inPhase('talking'),
    ];
    return {
      calls: { ringing: ringing.length, waiting: waiting.length, talking: talking.length },
      agents: this.context.agents(this).map(({ status }) => status),
      waitingFor: this.waitingFor,
      waitingUntil: this.waitingUntil ? new Date(this.waitingUntil).toISOString() : undefined,
    };
  }

  /** What is left of the abandonment limit goes to the owner alone, so that no two gateways spend it. */
  own(claim: Claim): void {
    this.claim = claim;
    this.pacer = this.newPacer(this.campaign);
    claim.once('lost', () => (this.claim = undefined));
  }

  update(campaign: StoredCampaign): void {
    if (campaign.state === 'running' && this.campaign.state !== 'running') this.outcomes.resumed();
    this.campaign = campaign;
  }

  /** To be called after any change, and once a second. */
  review(): void {
    this.queue.assign();
    this.again = true;
    this.filling ??= this.fill();
  }

  async close(ending: Ending): Promise<void> {
    this.closed = true;
    this.rateTimer.clear();
    for (const call of [...this.live]) call.end(ending);
    await this.filling;
  }

  private newPacer(past?: Tally): Pacer {
    const settings = (): StoredCampaign => this.campaign;
    const rules = {
      get abandonLimit() {
        return settings().mode === 'predictive' ? settings().abandonLimitPercent / 100 : 0;
      },
      get wrapUpMs() {
        return settings().wrapUpSeconds * 1000;
      },
    };
    return createPacer(
      this.context.clock,
      rules,
      past && { answered: past.answered, abandoned: past.abandoned },
    );
  }

  private inPhase(phase: PlacedCall['phase']): PlacedCall[] {
    return [...this.live].filter((call) => call.phase === phase);
  }

  private get mayDial(): boolean {
    const { calls, ownership } = this.context;
    const entitled = this.claim ? this.claim.held : ownership.current && this.campaign.mode !== 'message';
    return entitled && isActive(this.campaign) && !calls.draining && !this.closed;
  }

  private get inOutage(): boolean {
    return this.outcomes.outage.isOn || this.campaign.state === 'outage';
  }

  /** Whether the cap, the rate and an outage leave room for a call. In an outage, one call at a time tries the PBX. */
  private get hasRoom(): boolean {
    const { outage } = this.outcomes;
    if (!this.mayDial || this.rateTimer.pending || this.live.size >= this.campaign.maxCalls) return false;
    return !this.inOutage || (outage.mayProbe && this.inPhase('ringing').length === 0);
  }

  private get hasAgent(): boolean {
    if (this.campaign.mode === 'message') return true;
    const ringingSince = this.inPhase('ringing').map(({ placedAt }) => placedAt);
    const floor = { ...this.queue.floor, ringingSince, waiting: this.inPhase('waiting').length };
    return this.pacer.callsToPlace(floor) > 0;
  }

  private async fill(): Promise<void> {
    try {
      // Whatever has changed may be in the middle of changing more.
      await Promise.resolve();
      while (this.again) {
        this.again = false;
        while (this.mayDial && (await this.step()));
      }
      this.lastError = undefined;
    } catch (error) {
      const isNews = !(error instanceof NotFoundError) && messageOf(error) !== this.lastError;
      this.lastError = messageOf(error);
      if (isNews)
        this.context.log.error({ campaign: this.campaign.id }, `A call was not placed: ${this.lastError}`);
    }
    this.filling = undefined;
  }

  /** True if there may be more to do. */
  private async step(): Promise<boolean> {
    const { store, clock, writes } = this.context;
    // An outcome that is not stored yet still counts against the cap, and may put its contact back in the queue.
    await writes.idle();
    const { campaign } = this;
    const contact = await nextContact(campaign, { attempts: store.attempts, clock });
    if (contact === 'none' && this.live.size === 0 && (await store.campaigns.finishIfDone(campaign.id)))
      void this.context.reload();
    if (contact === 'none') return this.waitFor(undefined);
    if ('reason' in contact) return this.waitFor(contact.reason, contact.until);
    if (!this.hasAgent) return this.waitFor('agents');

    if (this.inOutage && !this.hasRoom) return false;
    // Also while there is no room, so that it is ready when there is.
    const message =
      campaign.mode === 'message' ? await this.messages.prepare(contact.message, campaign) : undefined;
    if (!this.hasRoom) return false;
    const trunk = await this.claimLine();
    if (!trunk) return false;
    let call: PlacedCall | undefined;
    try {
      const now = clock.now();
      const isOpen = new CallingHours(this.campaign, now).nextFor(contact) === now;
      if (!isOpen || this.campaign.mode !== campaign.mode || !this.hasRoom || !this.hasAgent) return true;
      const { term } = this.context.ownership;
      const attempt = await this.begin(contact, now);
      this.context.changed();
      if (attempt === 'do-not-call') this.context.counted(attempt);
      if (attempt === 'too-soon') this.keepRate(0.25);
      if (typeof attempt === 'string') return attempt === 'do-not-call';
      this.waitFor(undefined);
      this.messages.used();
      if (typeof message === 'object' && 'outcome' in message) this.outcomes.record(attempt, message);
      else call = this.dial(attempt, { line: trunk.line, message, term });
      this.keepRate(1);
      return true;
    } finally {
      if (call) this.keep(call, trunk);
      else trunk.release();
    }
  }

  private async begin(contact: QueuedContact, now: number): Promise<Attempt | Refusal> {
    const { store, writes, ownership } = this.context;
    const callId = randomUUID();
    try {
      return await store.attempts.begin(contact, { callId, gateway: ownership.id, fence: this.claim, now });
    } catch (error) {
      // It may be only the database's answer that was lost.
      void writes.add(() => store.attempts.undo({ callId, contact }));
      throw error;
    }
  }

  private async claimLine(): Promise<Trunk | undefined> {
    const { campaign, context } = this;
    if (context.census(campaign.pool).free <= campaign.leaveLines) this.waitFor('lines');
    const trunk = await context.claimTrunk(campaign);
    const { free, leased, starting } = context.census(campaign.pool);
    if (!trunk && free + leased + starting === 0 && this.campaign.state === 'running')
      this.outcomes.setOutage(`The pool ${campaign.pool} has no working line.`);
    return trunk;
  }

  private keepRate(gaps: number): void {
    if (!this.closed)
      this.rateTimer.set(Math.ceil((gaps * 60_000) / this.campaign.callsPerMinute), () => this.review());
  }

  private waitFor(reason: WaitReason | undefined, until?: number): false {
    if (reason !== this.waitingFor || until !== this.waitingUntil) this.context.changed();
    this.waitingUntil = until;
    this.waitingFor = reason;
    return false;
  }

  private dial(
    attempt: Attempt,
    { term, ...given }: Pick<Placement, 'line' | 'message'> & { term: number },
  ): PlacedCall {
    const { store, writes, clock, ownership } = this.context;
    const { campaign, queue, outcomes } = this;
    const call = this.context.place({
      ...{ ...attempt, ...given, campaign, queue },
      // A gateway that was frozen since `begin` may have been taken for dead, and its attempt for interrupted.
      mayDial: () => this.mayDial && ownership.term === term,
      optOut: () => writes.add(() => store.doNotCall.add([attempt.contact.number], 'key', clock.now())),
    });
    call.on('through', ({ unknownNumber }) => {
      if (!unknownNumber) outcomes.dialPlan.prove();
      if (outcomes.dialPlan.isInDoubt) return;
      if (this.inOutage) outcomes.setOutage();
      outcomes.outage.clear();
    });
    call.on('rang', (rang) => this.pacer.rang(rang));
    call.on('talked', (ms) => this.pacer.talked(ms));
    call.on('served', (served) => {
      this.pacer.served(served);
      this.context.served(served);
      void writes.add(() => store.campaigns.countAnswer(campaign.id, served));
    });
    call.on('ended', (verdict) => outcomes.record(attempt, verdict));
    call.on('change', () => {
      this.context.changed();
      this.review();
    });
    call.start();
    return call;
  }

  private keep(call: PlacedCall, trunk: Trunk): void {
    this.live.add(call);
    void call.closed.then(() => {
      this.live.delete(call);
      trunk.release();
      this.review();
    });
  }
}
