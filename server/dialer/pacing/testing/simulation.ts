/** A shift of agents and an endless list, around the real pacer. */
import { abandonedAfterMs } from '../../../../protocol/campaigns.js';
import { createPacer, type PacingRules } from '../pacer.js';

export interface Scenario extends PacingRules {
  agents: number;
  hours: number;
  /** By the share of the shift that has passed. */
  answerRate: (progress: number) => number;
  /** Of the logarithm of talk time. */
  talkSigma: number;
}

export interface Shift {
  /** Of the agents' time, from the cold start on. */
  talking: number;
  answered: number;
  abandoned: number;
  /** The highest that the abandonment rate was at any moment. */
  peak: number;
}

export const usualScenario: Omit<Scenario, 'agents'> = {
  hours: 8,
  answerRate: () => 0.3,
  talkSigma: 0.6,
  abandonLimit: 0.03,
  wrapUpMs: 0,
};

const [firstAnswerMs, giveUpMs, meanTalkMs, tickMs] = [5000, 25_000, 120_000, 1000];

/** A counter through MurmurHash3's finaliser, so that neighbouring seeds give unrelated numbers in (0, 1). */
function seeded(seed: number): () => number {
  const mix = (value: number): number => {
    const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return (second ^ (second >>> 16)) >>> 0;
  };
  let state = mix(seed);
  return () => (mix((state = (state + 0x9e3779b9) | 0)) + 0.5) / 2 ** 32;
}

const remove = (times: number[], time: number): void => void times.splice(times.indexOf(time), 1);

export function simulate(scenario: Scenario, seed: number): Shift {
  const { agents, hours, answerRate, talkSigma, wrapUpMs } = scenario;
  const random = seeded(seed);
  const end = hours * 3_600_000;
  let now = 0;
  const pacer = createPacer({ now: () => now }, scenario);
  const shift: Shift = { talking: 0, answered: 0, abandoned: 0, peak: 0 };
  const [talkingSince, wrappingUntil, ringingSince]: [number[], number[], number[]] = [[], [], []];
  const waiting: object[] = [];
  let free = agents;

  /** The next is last. */
  const events: { at: number; action: () => void }[] = [];
  const after = (ms: number, action: () => void): void => {
    const at = now + ms;
    events.splice(events.findLastIndex((event) => event.at > at) + 1, 0, { at, action });
  };

  const serve = (abandoned: boolean): void => {
    pacer.served({ abandoned });
    shift.answered++;
    if (abandoned) shift.abandoned++;
    shift.peak = Math.max(shift.peak, shift.abandoned / shift.answered);
  };
  const talk = (): void => {
    const since = now;
    const normal = Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
    const ms = meanTalkMs * Math.exp(talkSigma * normal - talkSigma ** 2 / 2);
    serve(false);
    talkingSince.push(since);
    shift.talking += Math.min(ms, end - now) / (agents * end);
    after(ms, () => {
      remove(talkingSince, since);
      pacer.talked(ms);
      const until = now + wrapUpMs;
      wrappingUntil.push(until);
      after(wrapUpMs, () => {
        remove(wrappingUntil, until);
        if (waiting.shift()) talk();
        else free++;
      });
    });
  };
  const wait = (): void => {
    const contact = {};
    waiting.push(contact);
    after(abandonedAfterMs, () => {
      if (waiting[0] !== contact) return;
      waiting.shift();
      serve(true);
    });
  };
  const place = (): void => {
    const since = now;
    const answered = random() < answerRate(now / end);
    const ms = answered ? firstAnswerMs + random() * (giveUpMs - firstAnswerMs) : giveUpMs;
    ringingSince.push(since);
    after(ms, () => {
      remove(ringingSince, since);
      pacer.rang({ answered, ms });
      if (!answered) return;
      if (free === 0) return wait();
      free--;
      talk();
    });
  };
  const tick = (): void => after(tickMs, tick);

  after(0, tick);
  for (let event = events.pop(); event && event.at < end; event = events.pop()) {
    now = event.at;
    event.action();
    if (events.at(-1)?.at === now) continue;
    const floor = { free, talkingSince, wrappingUntil, ringingSince, waiting: waiting.length };
    for (let calls = pacer.callsToPlace(floor); calls > 0; calls--) place();
  }
  return shift;
}
