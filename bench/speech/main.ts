/** The figures of docs/speech.md. */
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import type { Engine } from '../../e2e/lab/servers.js';
import { startSpeech } from '../../server/speech/start.js';
import { systemClock as clock } from '../../server/util/clock.js';
import { recognise } from './accuracy.js';
import { gapMs, timeCalls } from './calls.js';
import { digits, otherWords, spokenDigits, type Sample } from './corpus.js';

const { values: flags } = parseArgs({
  options: {
    digits: { type: 'string', default: '../shared/speech' },
    words: { type: 'string', default: '/usr/share/asterisk/sounds/en_US_f_Allison' },
    engine: { type: 'string', default: 'embedded' },
    only: { type: 'string' },
    tuning: { type: 'boolean', default: false },
  },
});
const noiseDb = -50;

const speech = startSpeech({}, { clock, log: console });
const samples = await spokenDigits(flags.digits);

const share = (part: number, whole: number): string =>
  `${((100 * part) / whole).toFixed(1)}% (${part} of ${whole})`;
const row = (...cells: unknown[]): void => console.log(`| ${cells.join(' | ')} |`);
function head(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
}

async function hear(all: Sample[], menuFor: (sample: Sample) => string[], noise?: number) {
  const heard = new Map<Sample, string | undefined>();
  for (const sample of all)
    heard.set(sample, await recognise(speech.recogniser, sample, menuFor(sample), noise));
  return heard;
}

async function reportAccuracy(heard: Map<Sample, string | undefined>): Promise<void> {
  const others = await otherWords(flags.words, flags.tuning ? 'tuning' : 'reporting');
  const score = (name: string, group: Sample[], answers = heard): void => {
    const right = group.filter((sample) => answers.get(sample) === sample.word).length;
    const missed = group.filter((sample) => !answers.get(sample)).length;
    row(name, ...[right, group.length - right - missed, missed].map((count) => share(count, group.length)));
  };
  head('Ten-word menu', 'Right (target: 88% or more)', 'Wrong (6% or less)', 'Asked again');
  score('all speakers', samples);
  for (const name of new Set(samples.map(({ speaker }) => speaker)))
    score(
      name,
      samples.filter(({ speaker }) => speaker === name),
    );
  score(`all, with noise at ${noiseDb} dBFS`, samples, await hear(samples, () => digits, noiseDb));

  const accepted = (name: string, answers: Map<Sample, string | undefined>): void =>
    row(name, share([...answers.values()].filter(Boolean).length, answers.size));
  head('Words outside the menu', 'Accepted (target: 15% or less)');
  accepted('other words', await hear(others, () => digits));
  accepted(
    'a digit that the menu lacks',
    await hear(samples, ({ word }) => digits.filter((digit) => digit !== word)),
  );
}

async function reportCalls(understood: Sample[]): Promise<void> {
  const scenes = [
    { callers: 1, rounds: 5 },
    { callers: 20, rounds: 5 },
    { callers: 20, rounds: 2, together: true },
  ];
  head(
    `Callers (${flags.engine})`,
    'Right',
    'Next prompt: median, 95%, most (target: 600 ms)',
    `Gaps over ${gapMs} ms`,
    'Longest wait for a packet',
    'Lost',
  );
  for await (const [{ callers, together }, timings] of timeCalls(
    flags.engine as Engine,
    scenes,
    understood,
  )) {
    const { delaysMs, intervalsMs, packets } = timings;
    const sorted = delaysMs.sort((a, b) => a - b);
    row(
      together ? `${callers}, all ending a word in the same instant` : callers,
      `${timings.right} of ${timings.words}`,
      `${[0.5, 0.95, 1].map((rank) => Math.round(sorted[Math.ceil(rank * sorted.length) - 1])).join(', ')} ms`,
      `${intervalsMs.filter((ms) => ms > gapMs).length} in ${packets} packets`,
      `${Math.round(intervalsMs.reduce((a, b) => Math.max(a, b)))} ms`,
      timings.lost,
    );
  }
}

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
const heard = await hear(samples, () => digits);
if (flags.only !== 'calls') await reportAccuracy(heard);
speech.close();
// A miss would end the walk in another prompt, so the calls use the recordings that were understood.
if (flags.only !== 'accuracy')
  await reportCalls(samples.filter((sample) => heard.get(sample) === sample.word));
process.exit();
