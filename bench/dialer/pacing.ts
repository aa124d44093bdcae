import { printTable } from '../../server/cli/command.js';
import { simulate, usualScenario, type Shift } from '../../server/dialer/pacing/testing/simulation.js';

interface Options {
  rates: Rate[];
  teams: number[];
  firstSeed: number;
  runs?: number;
  hours: number;
  talkSigma: number;
}

/** Small teams vary more from run to run, so each size gets about the same number of calls in all. */
const agentShifts = 500;

const answerRates = {
  steady: { title: '30% answer', answerRate: usualScenario.answerRate },
  doubling: {
    title: '30% answer, and 60% from midway',
    answerRate: (progress: number) => (progress < 0.5 ? 0.3 : 0.6),
  },
};

type Rate = keyof typeof answerRates;
export const isRate = (name: string): name is Rate => Object.hasOwn(answerRates, name);

const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)}%`;
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const abandonment = ({ abandoned, answered }: Shift): number => abandoned / Math.max(1, answered);

const headings = [
  'AGENTS',
  'MODE',
  'RUNS',
  'TALK TIME',
  'LOWEST',
  'HIGHEST',
  'ABANDONED',
  'HIGHEST',
  'AT ANY MOMENT',
];

function figuresOf(shifts: Shift[], limit: number): string[] {
  const talking = shifts.map((shift) => shift.talking);
  const abandoned = shifts.map(abandonment);
  const peaks = shifts.map(({ peak }) => peak);
  const over = peaks.filter((peak) => peak > limit).length;
  return [
    String(shifts.length),
    ...[mean(talking), Math.min(...talking), Math.max(...talking)].map((share) => percent(share)),
    ...[mean(abandoned), Math.max(...abandoned)].map((share) => percent(share, 2)),
    percent(Math.max(...peaks), 2) + (over > 0 ? ` (over the limit in ${over})` : ''),
  ];
}

/** Gives whether every run ended within the limit. */
export function benchPacing({ rates, teams, firstSeed, runs, hours, talkSigma }: Options): boolean {
  const { abandonLimit } = usualScenario;
  let overLimit = 0;
  console.log(
    `Shifts of ${hours} h from a cold start, seeds from ${firstSeed}, limit ${percent(abandonLimit, 0)}.`,
  );
  for (const { title, answerRate } of rates.map((rate) => answerRates[rate])) {
    console.log(`\n${title}`);
    const rows = [headings];
    for (const agents of teams) {
      const length = runs ?? Math.ceil(agentShifts / agents);
      for (const [mode, limit] of Object.entries({ progressive: 0, predictive: abandonLimit })) {
        const scenario = { ...usualScenario, agents, hours, talkSigma, answerRate, abandonLimit: limit };
        const shifts = Array.from({ length }, (_, run) => simulate(scenario, firstSeed + run));
        overLimit += shifts.filter((shift) => abandonment(shift) > limit).length;
        rows.push([String(agents), mode, ...figuresOf(shifts, limit)]);
      }
    }
    printTable(rows);
  }
  console.log(
    overLimit === 0 ? '\nEvery run ended within the limit.\n' : `\n${overLimit} runs ended over the limit.\n`,
  );
  return overLimit === 0;
}
