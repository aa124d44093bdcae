import { EventEmitter } from 'node:events';
import type { Ending } from '../../protocol/call.js';
import { abandonedAfterMs } from '../../protocol/campaigns.js';
import type { CallServices } from '../calls/connection.js';
import type { Directory } from '../calls/destinations.js';
import type { LiveCalls } from '../calls/live-calls.js';
import { Party, type PartyContext } from '../calls/party.js';
import { RobotLeg } from '../calls/robot-leg.js';
import { TrunkCall } from '../calls/trunk-call.js';
import type { Line } from '../pool/line.js';
import { ownGate } from '../sites/gate.js';
import type { Ledger } from '../sites/ledger.js';
import type { Voice } from '../speech/speech.js';
import type { Attempt } from '../store/dialer/attempts.js';
import type { StoredCampaign } from '../store/dialer/campaign-rows.js';
import { Timer, within } from '../util/clock.js';
import type { AgentQueue } from './agents/queue.js';
import { optOutOffer, optOutReceipt, Script } from './script.js';
import { StallWatch } from './stall-watch.js';
import { detailOf, frozen, isInterruption, verdictOn, type Reach, type Verdict } from './verdict.js';

/** For a call that never rings. It is past Timer B (RFC 3261 §17.1.1.2), so that a silent PBX shows as one. */
const setupMs = 40_000;
/** Of a message. What follows is mostly the voice's own closing silence. */
const heardShare = 0.9;
const optOutSaveMs = 5000;
const unlimited = 1_000_000;
const practiceOnly = 'the practice PBX has no such number. Add an account of your own to call it';

export interface ContactCallServices extends CallServices {
  calls: LiveCalls;
  ledger: Ledger;
  menus: Directory;
  voice: Voice;
}

export interface Placement extends Attempt {
  campaign: StoredCampaign;
  line: Line;
  /** Spoken beforehand, in message mode. */
  message?: Int16Array;
  queue: AgentQueue;
  /** Asked at the last instant before the INVITE. */
  mayDial(): boolean;
  /** Resolves to true once the number is on the do-not-call list. */
  optOut(): Promise<boolean>;
}

export interface ContactCallEvents {
  change: [];
  /** The call has got past the PBX: a phone rings, or the far end has said why not. */
  through: [Pick<Verdict, 'unknownNumber'>];
  rang: [{ answered: boolean; ms: number }];
  /** Once for each call that is answered. */
  served: [{ abandoned: boolean }];
  talked: [ms: number];
  ended: [Verdict];
}

/** What the runner knows of a call. */
export interface PlacedCall extends EventEmitter<ContactCallEvents> {
  readonly phase: 'ringing' | 'waiting' | 'talking' | 'over';
  readonly placedAt: number;
  /** Resolves when its SIP has ended. */
  readonly closed: Promise<void>;
  start(): void;
  end(ending: Ending): void;
}

/** One attempt to call one contact, from the INVITE to the verdict. */
export class ContactCall extends EventEmitter<ContactCallEvents> implements PlacedCall {
  phase: PlacedCall['phase'] = 'ringing';
  readonly placedAt: number;
  private readonly call: TrunkCall;
  private readonly script: Script;
  private readonly timer: Timer;
  private readonly stalls: StallWatch;
  private readonly optOut = new AbortController();
  private reached: Reach | 'answer' = 'nothing';
  private served = false;
  private gaveUp = false;
  private agent?: { name: string; since: number };

  constructor(
    private readonly placement: Placement,
    private readonly services: ContactCallServices,
  ) {
    super();
    const { callId, contact, campaign } = placement;
    const robot = new RobotLeg({ number: '' }, services, (leg) => this.converse(leg));
    const party = new Party({ number: contact.number }, this.partyContext(campaign.allowedNumbers));
    this.placedAt = services.clock.now();
    this.timer = new Timer(services.clock);
    this.stalls = new StallWatch(services.clock);
    this.script = new Script(robot, this.optOut.signal, { ...services, awake: this.stalls });
    this.call = new TrunkCall(party, robot, { ...services, callId, maxCallSeconds: campaign.maxCallSeconds });
    party.once('leg', () => {
      if (placement.mayDial()) this.reached = 'invite';
      else this.end({ state: 'cancelled', cause: 'shutdown' });
    });
  }

  get closed(): Promise<void> {
    return this.call.closed;
  }

  start(): void {
    const { campaign, contact, line } = this.placement;
    const { call } = this;
    const facts = { site: `campaign:${campaign.id}`, from: line.account.username, to: contact.number };
    this.services.calls.track(call, { ...facts, practice: line.account.practice && true });
    call.on('change', () => this.follow());
    this.giveUpIn(Math.max(setupMs, campaign.ringSeconds * 1000));
    call.start();
    const notices = campaign.optOutKey ? [optOutOffer(campaign.optOutKey), optOutReceipt] : [];
    if (campaign.mode !== 'message') notices.unshift(campaign.abandonNotice);
    for (const text of notices) void this.script.render(text);
  }

  end(ending: Ending): void {
    this.call.end(ending);
  }

  private get isPredictive(): boolean {
    const { mode, abandonLimitPercent } = this.placement.campaign;
    return mode === 'predictive' && abandonLimitPercent > 0;
  }

  /** The gate is for where the far end sends a call on to. The campaign's own limits are the runner's to keep. */
  private partyContext(allowedNumbers: string[]): PartyContext {
    const { campaign, contact, line } = this.placement;
    const limits = { callsAtOnce: campaign.maxCalls, minutesPerDay: unlimited };
    const policy = { id: `campaign:${campaign.id}`, allowedNumbers, limits } as const;
    const gate = ownGate(policy, { ...this.services, address: contact.number });
    return { agent: line.agent, gate, mediaTimeoutMs: this.services.mediaTimeoutMs };
  }

  private giveUpIn(ms: number): void {
    this.timer.set(ms, () => this.end({ state: 'unavailable', cause: 'no-answer' }));
  }

  private follow(): void {
    const { call, reached } = this;
    if (this.phase === 'over') return;
    if (call.ending) return this.conclude(call.ending);
    const { state, isAnswered } = call.near;
    const { campaign, message } = this.placement;
    if (state === 'setup' || reached === 'answer') return;
    if (reached === 'invite') this.giveUpIn(campaign.ringSeconds * 1000);
    if (reached !== 'ringing') this.reached = state === 'early-media' ? state : 'ringing';
    if (reached !== this.reached && this.reached === 'ringing') this.emit('through', {});
    if (!isAnswered) return;
    this.reached = 'answer';
    this.timer.clear();
    this.emit('rang', { answered: true, ms: this.services.clock.now() - this.placedAt });
    if (message) this.serve({ abandoned: false });
    else if (this.isPredictive) this.timer.set(abandonedAfterMs, () => this.serve({ abandoned: true }));
    this.enter(message ? 'talking' : 'waiting');
  }

  private async converse(leg: RobotLeg): Promise<void> {
    const { campaign, contact, line, message } = this.placement;
    const { script, optOut } = this;
    let saved: Promise<boolean> | undefined;
    const stopListening = leg.onKey((key) => {
      if (key !== campaign.optOutKey || saved) return;
      saved = this.placement.optOut();
      optOut.abort();
    });
    if (message) await script.deliver(message);
    else if (await this.findAgent(leg)) return;
    else await script.say(campaign.abandonNotice);
    await script.offerOptOut(campaign);
    stopListening();

    if (saved) {
      // Nothing is promised that has not been stored.
      if (await within(this.services.clock, optOutSaveMs, saved)) await script.confirmOptOut();
    } else if (message && campaign.menu && !leg.signal.aborted) {
      const { number } = contact;
      await this.services.menus.run(leg, campaign.menu, { address: number, number, line });
    }
  }

  private async findAgent(host: RobotLeg): Promise<boolean> {
    const { campaign, contact, callId, queue } = this.placement;
    const { clock } = this.services;
    const { number, position } = contact;
    const wait = queue.wait({
      host,
      caller: {
        ...{ campaign: campaign.id, position, callId, number },
        note:
          contact.note && contact.message
            ? `${contact.note}: ${contact.message}`
            : (contact.note ?? contact.message),
        wrapUpMs: campaign.wrapUpSeconds * 1000,
        party: this.partyContext([...campaign.allowedNumbers, ...campaign.agents]),
      },
      waitMs: campaign.waitSeconds * 1000,
      predictive: this.isPredictive,
      signal: this.optOut.signal,
    });
    const connected = await this.script.holdDuring(wait);
    if (this.phase === 'over') return false;
    this.gaveUp = !connected;
    this.serve({ abandoned: !connected && !this.optOut.signal.aborted });
    this.enter('talking');
    if (!connected) return false;
    const since = clock.now();
    this.agent = { name: connected.agent.name, since };
    connected.leg.onClose(() => this.emit('talked', clock.now() - since));
    // The robot's leg would end the call if the script returned before the agent's has taken its place.
    await connected.inPlace;
    return true;
  }

  private serve(served: { abandoned: boolean }): void {
    if (this.served) return;
    this.served = true;
    this.emit('served', served);
  }

  private enter(phase: PlacedCall['phase']): void {
    this.phase = phase;
    this.emit('change');
  }

  private conclude(ending: Ending): void {
    const { reached } = this;
    const woken = this.stalls.hasJustWoken;
    const verdict =
      reached === 'answer' ? this.verdictOnAnswered(ending, woken) : verdictOn(ending, reached, { woken });
    if (verdict.unknownNumber && this.placement.line.account.practice) verdict.detail = practiceOnly;
    this.timer.clear();
    this.stalls.close();
    this.phase = 'over';
    if (reached === 'answer') this.serve({ abandoned: verdict.outcome === 'abandoned' });
    else if (!verdict.unmade && !verdict.fault && verdict.outcome !== 'interrupted') {
      if (reached !== 'ringing' && (ending.status || verdict.outcome === 'no-answer'))
        this.emit('through', verdict);
      this.emit('rang', { answered: false, ms: this.services.clock.now() - this.placedAt });
    }
    this.emit('ended', verdict);
  }

  private verdictOnAnswered(ending: Ending, woken: boolean): Verdict {
    const { agent } = this;
    const { played } = this.script;
    const now = this.services.clock.now();
    const seconds = (ms: number): number => Math.round(ms / 1000);
    const talkSeconds = seconds(now - (agent?.since ?? this.call.answeredAt ?? now));
    const how = ending.cause === 'remote' ? 'hung up' : detailOf(ending);
    if (this.optOut.signal.aborted)
      return { outcome: 'do-not-call', detail: 'pressed the opt-out key', talkSeconds };
    if (agent) return { outcome: 'connected', agent: agent.name, talkSeconds };
    if (played && played.ms >= heardShare * played.of) return { outcome: 'delivered', talkSeconds };
    if (woken) return { ...frozen, talkSeconds };
    if (isInterruption(ending)) return { outcome: 'interrupted', detail: how, talkSeconds };
    if (!this.placement.message)
      return {
        outcome: 'abandoned',
        detail: this.gaveUp ? 'no agent took the call' : `${how} while waiting`,
        talkSeconds,
      };
    const when = played ? `after ${seconds(played.ms)} s of ${seconds(played.of)}` : 'before the message';
    return { outcome: 'failed', detail: `${how} ${when}`, talkSeconds };
  }
}
