import { abandonedAfterMs } from '../../../protocol/campaigns.js';
import type { Estimates } from './estimates.js';
import type { Floor } from './pacer.js';

const negligible = 1e-7;

/** The distribution of a number to which independent events each add one (Poisson binomial). */
class Count {
  private chances = [1];

  /** `least` is the number that the first of the chances is for. */
  constructor(private least: number) {}

  add(chance: number): void {
    const { chances } = this;
    let carried = 0;
    for (let index = 0; index < chances.length; index++) {
      const before = chances[index] ?? 0;
      chances[index] = before * (1 - chance) + carried;
      carried = before * chance;
    }
    // Without the tails, hundreds of agents cost little more than ten each.
    if (carried > negligible) chances.push(carried);
    if ((chances[0] ?? 1) > negligible) return;
    chances.shift();
    this.least++;
  }

  subtract(chance: number): void {
    this.least--;
    this.add(1 - chance);
  }

  chanceOfAtLeast(number: number): number {
    return this.chances.slice(Math.max(0, number - this.least)).reduce((sum, chance) => sum + chance, 0);
  }
}

/** The moments that are looked at, as shares of the answers that have come by then. */
const moments = [0.1, 0.3, 0.5, 0.7, 0.9];

/** Answers less free agents, at several moments at which a call that is placed now may be answered. */
export class Forecast {
  private readonly horizons: { surplus: Count; newCall: number }[];

  constructor(
    estimates: Estimates,
    floor: Floor,
    { now, wrapUpMs, answerFactor }: { now: number; wrapUpMs: number; answerFactor: number },
  ) {
    this.horizons = moments.map((share) => {
      const ms = estimates.answerTime(share);
      const wrapped = floor.wrappingUntil.filter((until) => until <= now + ms + abandonedAfterMs).length;
      const surplus = new Count(floor.waiting - floor.free - wrapped);
      for (const since of floor.ringingSince)
        surplus.add(estimates.answersWithin(now - since, ms, answerFactor));
      for (const since of floor.talkingSince)
        surplus.subtract(estimates.endsWithin(now - since, ms + abandonedAfterMs - wrapUpMs));
      return { surplus, newCall: estimates.answersWithin(0, ms, answerFactor) };
    });
  }

  place(calls: number): this {
    for (const { surplus, newCall } of this.horizons)
      for (let call = 0; call < calls; call++) surplus.add(newCall);
    return this;
  }

  /** The chance of at least this many answers too many, at the worst of the moments. */
  chanceOfSurplus(answers: number): number {
    return Math.max(...this.horizons.map(({ surplus }) => surplus.chanceOfAtLeast(answers)));
  }

  /**
   * The chance that one more call, if it is answered, is an answer too many: it finds no agent, or it takes
   * the agent whom a later answer needs.
   */
  riskOfNext(): number {
    let [worst, sum] = [0, 0];
    for (const { surplus } of this.horizons.toReversed()) {
      worst = Math.max(worst, surplus.chanceOfAtLeast(0));
      sum += worst;
    }
    return sum / this.horizons.length;
  }
}
