import type { Clock } from '../../util/clock.js';
import { Estimates } from './estimates.js';
import { Forecast } from './forecast.js';

/** A campaign's agents and calls at this moment. Times are the clock's. Paused agents are in none of these. */
export interface Floor {
  /** Agents who could take a call now. */
  free: number;
  /** When each conversation began whose agent will take another call after it. */
  talkingSince: readonly number[];
  /** When each agent who is wrapping up will be free. */
  wrappingUntil: readonly number[];
  /** When each call was placed that has neither been answered nor ended. */
  ringingSince: readonly number[];
  /** Contacts who have answered and have no agent yet. */
  waiting: number;
}

export interface PacingRules {
  /** The share of answered calls that may be abandoned, such as 0.03. With 0, pacing is progressive. */
  abandonLimit: number;
  wrapUpMs: number;
}

export interface Tally {
  answered: number;
  abandoned: number;
}

/** Says how many calls to place. It sets no timer: ask after each change, and once a second. */
export interface Pacer {
  /** A call has stopped ringing. Busy and failed calls count as unanswered. */
  rang(call: { answered: boolean; ms: number }): void;
  /** An answered call has got its agent in time, or has not. Once for each answered call. */
  served(call: { abandoned: boolean }): void;
  /** A conversation has ended. */
  talked(ms: number): void;
  /** The caller applies its own caps, such as free lines, to the result. */
  callsToPlace(floor: Floor): number;
}

/** With plenty of the limit left, a call may carry this many times the limit as its risk. */
const maxRiskFactor = 2.5;
/** With this many abandoned calls left, it may carry half of that. A larger team abandons in larger bursts. */
const halfRiskReserve = (agents: number): number => 2 + 0.35 * agents;
/** A shock that the limit must survive, and how likely it may be not to. */
const shock = { answerFactor: 2, tolerated: 0.01 };
/** With fewer answers or less of the limit left, it must survive every ringing call being answered. */
const trusted = { answered: 100, remaining: 2 };
/** However few answer, so that a list of dead numbers does not flood the PBX. */
const maxCallsPerAgent = 5;

class PredictivePacer implements Pacer {
  private readonly estimates = new Estimates();

  constructor(
    private readonly clock: Pick<Clock, 'now'>,
    private readonly rules: PacingRules,
    private readonly tally: Tally,
  ) {}

  rang({ answered, ms }: { answered: boolean; ms: number }): void {
    this.estimates.addRing(answered, ms);
  }

  served({ abandoned }: { abandoned: boolean }): void {
    this.tally.answered++;
    if (abandoned) this.tally.abandoned++;
  }

  talked(ms: number): void {
    this.estimates.addTalk(ms);
  }

  callsToPlace(floor: Floor): number {
    const { abandonLimit, wrapUpMs } = this.rules;
    const { answered, abandoned } = this.tally;
    const ringing = floor.ringingSince.length;
    const uncovered = ringing + floor.waiting - floor.free;
    let calls = Math.max(0, -uncovered);
    const remaining = abandonLimit * answered - abandoned;
    if (remaining < 1 || !this.estimates.sufficient) return calls;

    const forecast = (answerFactor: number): Forecast =>
      new Forecast(this.estimates, floor, { now: this.clock.now(), wrapUpMs, answerFactor }).place(calls);
    const expected = forecast(1);
    let shocked: Forecast | undefined;
    const fitsLimit = (): boolean => {
      if (uncovered + calls + 1 <= remaining) return true;
      if (answered < trusted.answered || remaining < trusted.remaining) return false;
      shocked ??= forecast(shock.answerFactor);
      return shocked.chanceOfSurplus(Math.floor(remaining)) <= shock.tolerated;
    };
    const agents = floor.free + floor.talkingSince.length + floor.wrappingUntil.length;
    const allowedRisk = abandonLimit * maxRiskFactor * (remaining / (remaining + halfRiskReserve(agents)));
    while (
      ringing + calls < agents * maxCallsPerAgent &&
      expected.riskOfNext() <= allowedRisk &&
      fitsLimit()
    ) {
      calls++;
      expected.place(1);
      shocked?.place(1);
    }
    return calls;
  }
}

/** `past` is what the campaign counted before, so that the limit holds across pauses and restarts. */
export function createPacer(
  clock: Pick<Clock, 'now'>,
  rules: PacingRules,
  past: Tally = { answered: 0, abandoned: 0 },
): Pacer {
  return new PredictivePacer(clock, rules, { ...past });
}
