/** Turns the API's statistics into what each chart draws and says. */
import { outcomes, type Outcome } from '../../../../protocol/call.js';
import type { Statistics } from '../../../../protocol/history.js';
import { counted, formatCount } from '../../ui/format.js';
import { callStates } from '../calls/wording.js';

export interface Series {
  name: string;
  color: string;
  /** One for each bucket. `null` where nothing was measured. */
  values: (number | null)[];
}

export interface ChartData {
  title: string;
  kind: 'bars' | 'lines';
  /** The chart in one sentence. */
  summary: string;
  series: Series[];
}

const outcomeGroups: [string, string, Outcome[]][] = [
  ['Answered', 'var(--accent)', ['completed', 'transferred']],
  ['Cancelled', 'var(--field-border)', ['cancelled']],
  ['Not reached', 'var(--chart-amber)', ['busy', 'rejected', 'unavailable', 'not-found']],
  ['Failed', 'var(--danger)', ['not-allowed', 'error']],
];

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export function chartsOf({ buckets }: Statistics): ChartData[] {
  const calls = buckets.map((bucket) => bucket.calls);
  const ended = (names: Outcome[]) =>
    buckets.map((bucket) => sum(names.map((name) => bucket.outcomes[name] ?? 0)));
  const totals = outcomes
    .map((name) => ({ name, total: sum(ended([name])) }))
    .filter(({ total }) => total > 0)
    .map(({ name, total }) => `${formatCount(total)} ${callStates[name][0].toLowerCase()}`);
  const pool = (key: 'lines' | 'leased' | 'waiting') => buckets.map((bucket) => bucket.pool?.[key] ?? null);
  const peak = (key: 'leased' | 'waiting') => Math.max(0, ...pool(key).map((value) => value ?? 0));
  return [
    {
      title: 'Calls',
      kind: 'bars',
      summary: `${counted(sum(calls), 'call')} in this period.`,
      series: [{ name: 'Calls', color: 'var(--info)', values: calls }],
    },
    {
      title: 'Outcomes',
      kind: 'bars',
      summary: totals.length > 0 ? `${totals.join(', ')}.` : 'No call ended in this period.',
      series: outcomeGroups.map(([name, color, names]) => ({ name, color, values: ended(names) })),
    },
    {
      title: 'Pool use',
      kind: 'lines',
      summary: `At most ${counted(peak('leased'), 'line')} leased and ${counted(peak('waiting'), 'visitor')} waiting.`,
      series: [
        { name: 'Lines', color: 'var(--field-border)', values: pool('lines') },
        { name: 'Leased', color: 'var(--accent)', values: pool('leased') },
        { name: 'Waiting', color: 'var(--chart-amber)', values: pool('waiting') },
      ],
    },
  ];
}
