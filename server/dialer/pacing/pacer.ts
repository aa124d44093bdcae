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

/** A contact who has no agent this long after answering is abandoned. */
export const abandonAfterMs = 2000;

/** A call may carry this many times the limit as its risk, since most calls of a batch carry far less. */
const maxRiskFactor = 8;
/** With this many abandoned calls to spare, a call may carry half of that. */
const halfRiskSpare = 4;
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
    const ringing = floor.ringingSince.length;
    const uncovered = ringing + floor.waiting - floor.free;
    let calls = Math.max(0, -uncovered);
    // The limit holds even if every ringing call is answered and no conversation ends, so no wrong estimate
    // can break it.
    const remaining = abandonLimit * this.tally.answered - this.tally.abandoned;
    const agents = floor.free + floor.talkingSince.length + floor.wrappingUntil.length;
    const most = Math.min(Math.floor(remaining) - uncovered, agents * maxCallsPerAgent - ringing);
    if (most <= calls || !this.estimates.sufficient) return calls;

    const forecast = new Forecast(this.estimates, floor, {
      now: this.clock.now(),
      wrapUpMs,
      graceMs: abandonAfterMs,
    });
    forecast.place(calls);
    for (; calls < most; calls++) {
      const spare = remaining - uncovered - calls;
      const allowed = Math.min(0.5, abandonLimit * maxRiskFactor) * (spare / (spare + halfRiskSpare));
      if (forecast.riskOfNext() > allowed) break;
      forecast.place(1);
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
