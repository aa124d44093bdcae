import { EventEmitter } from 'node:events';
import type { AgentState } from '../../../protocol/agent-socket.js';
import type { AgentStatus } from '../../../protocol/agents.js';
import type { Ending } from '../../../protocol/call.js';
import { answeredElsewhere, type Leg } from '../../calls/leg.js';
import type { PartyContext } from '../../calls/party.js';
import { Timer, type Clock } from '../../util/clock.js';

/** The `status` that closes an agent's leg because the contact cannot be kept waiting any longer. */
export const waitedTooLong = 408;
/** An agent who has rung this long unanswered is taken to be away: when the wait ran out, and otherwise. */
const awayAfterMs = { waitedTooLong: 1500, otherwise: 10_000 };

/** A contact who has answered, as an agent needs to know them. */
export interface Caller {
  campaign: string;
  position: number;
  callId: string;
  number: string;
  note: string;
  wrapUpMs: number;
  /** The contact's line, which carries the agent's leg too. */
  party: PartyContext;
}

interface Rest {
  state: 'wrap-up' | 'unreachable';
  until: number;
}

/**
 * ```
 * ready ──► ringing ──► talking ──► wrap-up ──► ready
 *              └──► unreachable (a phone) or paused (a browser)
 * ```
 */
export abstract class Agent extends EventEmitter<{ change: [] }> {
  abstract readonly id: string;
  abstract readonly name: string;
  abstract readonly kind: AgentStatus['kind'];
  /** When the state last changed. */
  since: number;
  protected rest?: Rest;
  private call?: { caller: Caller; state: 'ringing' | 'talking' | 'wrap-up' };
  private shown?: AgentState;
  private readonly restTimer: Timer;

  constructor(protected readonly clock: Clock) {
    super();
    this.setMaxListeners(0);
    this.since = clock.now();
    this.restTimer = new Timer(clock);
  }

  get state(): AgentState {
    return this.call?.state ?? this.rest?.state ?? this.standing;
  }

  /** Whether they will take a call once they are free. */
  get staysOn(): boolean {
    return this.standing === 'ready' && this.rest?.state !== 'unreachable';
  }

  get freeAt(): number {
    return this.rest?.until ?? this.clock.now();
  }

  get status(): AgentStatus {
    const { id, name, kind, state, since, call } = this;
    return { id, name, kind, state, since: new Date(since).toISOString(), contact: call?.caller.number };
  }

  /** Makes the agent's leg, for the caller to dial or close. They are taken until it has closed. */
  engage(caller: Caller): Leg {
    const leg = this.legFor(caller);
    const call: NonNullable<Agent['call']> = (this.call = { caller, state: 'ringing' });
    const rungAt = this.clock.now();
    leg.once('answered', () => {
      call.state = 'talking';
      this.changed();
    });
    leg.once('ended', (ending) => call.state === 'ringing' && this.missed(ending));
    leg.signal.addEventListener('abort', () => {
      const status: unknown = leg.signal.reason;
      const patienceMs = status === waitedTooLong ? awayAfterMs.waitedTooLong : awayAfterMs.otherwise;
      if (call.state === 'talking') {
        call.state = 'wrap-up';
        this.restFor('wrap-up', caller.wrapUpMs);
      } else if (status !== answeredElsewhere && this.clock.now() - rungAt >= patienceMs) this.missed();
    });
    leg.onClose(() => {
      this.call = undefined;
      this.changed();
    });
    this.changed();
    return leg;
  }

  close(): void {
    this.restTimer.clear();
  }

  /** The state when there is no call and no rest. */
  protected abstract get standing(): 'offline' | 'paused' | 'ready';

  protected abstract legFor(caller: Caller): Leg;

  /** They were offered a call, and did not take it. It may be told twice of one call, the second time with its `ending`. */
  protected abstract missed(ending?: Ending): void;

  protected restFor(state: Rest['state'], ms: number): void {
    this.rest = { state, until: this.clock.now() + ms };
    this.restTimer.set(ms, () => this.endRest());
    this.changed();
  }

  protected endRest(): void {
    this.rest = undefined;
    this.restTimer.clear();
    this.changed();
  }

  protected changed(): void {
    if (this.state !== this.shown) this.since = this.clock.now();
    this.shown = this.state;
    this.emit('change');
  }
}
