import type { AgentStatus } from '../../../protocol/agents.js';
import type { Ending } from '../../../protocol/call.js';
import type { CampaignSettings } from '../../../protocol/campaigns.js';
import type { Leg } from '../../calls/leg.js';
import { Party } from '../../calls/party.js';
import type { Clock } from '../../util/clock.js';
import { detailOf } from '../verdict.js';
import { Agent, type Caller } from './agent.js';

/** It doubles with each miss in a row, since contacts are called for an agent who seems free. */
const restMs = { first: 5000, longest: 600_000 };

/** An agent with a SIP phone, of whom nothing is known but how their last call went. */
export class PhoneAgent extends Agent {
  readonly kind = 'phone';
  readonly name: string;
  protected readonly standing = 'ready';
  private misses = 0;
  private lastMiss?: string;

  constructor(
    readonly id: string,
    clock: Clock,
  ) {
    super(clock);
    this.name = id;
  }

  override get status(): AgentStatus {
    return { ...super.status, missed: this.misses > 0 ? this.lastMiss : undefined };
  }

  protected legFor({ party }: Caller): Leg {
    return new Party({ number: this.id }, party).once('answered', () => (this.misses = 0));
  }

  protected missed(ending?: Ending): void {
    this.lastMiss = ending ? detailOf(ending) : 'no-answer';
    if (!this.rest) this.restFor('unreachable', Math.min(restMs.first * 2 ** this.misses++, restMs.longest));
  }
}

type Team = Pick<CampaignSettings, 'pool' | 'agents'>;

const keyOf = (pool: string, number: string): string => `${pool} ${number}`;

/** A phone is one agent, however many campaigns name it, so that none rings it during another's call. */
export class Phones {
  private readonly agents = new Map<string, PhoneAgent>();

  constructor(
    private readonly clock: Clock,
    private readonly changed: () => void,
  ) {}

  of({ pool, agents }: Team): PhoneAgent[] {
    return agents.map((number) => {
      const agent =
        this.agents.get(keyOf(pool, number)) ?? new PhoneAgent(number, this.clock).on('change', this.changed);
      this.agents.set(keyOf(pool, number), agent);
      return agent;
    });
  }

  /** Forgets the phones that none of these campaigns names. */
  keep(teams: Team[]): void {
    const named = new Set(teams.flatMap(({ pool, agents }) => agents.map((number) => keyOf(pool, number))));
    for (const [key, agent] of this.agents) {
      if (named.has(key)) continue;
      agent.close();
      this.agents.delete(key);
    }
  }
}
