/** The figures of docs/speech.md. */
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import type { Engine } from '../../e2e/lab/servers.js';
import { startSpeech } from '../../server/speech/start.js';
import { systemClock as clock } from '../../server/util/clock.js';
import { messageOf } from '../../server/util/errors.js';
import { recognise, type Line } from './accuracy.js';
import { gapMs, timeCalls } from './calls.js';
import { digits, isForTuning, otherWords, spokenDigits, type Sample } from './corpus.js';

const poorLines: Record<string, Line> = {
  'with noise at -50 dBFS': { noiseDb: -50 },
  'with the bass cut at 300 Hz': { lowCutHz: 300 },
};

async function readInput() {
  const { values: flags } = parseArgs({
    options: {
      digits: { type: 'string', default: '../shared/speech' },
      words: { type: 'string', default: '/usr/share/asterisk/sounds/en_US_f_Allison' },
      engine: { type: 'string', default: 'embedded' },
      only: { type: 'string' },
      tuning: { type: 'boolean', default: false },
    },
  });
  const { only, tuning } = flags;
  if (only && !['accuracy', 'calls'].includes(only)) throw new Error('--only is accuracy or calls.');
  if (!['embedded', 'freeswitch'].includes(flags.engine))
    throw new Error('--engine is embedded or freeswitch.');
  const samples = (await spokenDigits(flags.digits)).filter((sample) => !tuning || isForTuning(sample));
  if (samples.length === 0) throw new Error(`${flags.digits} has none of the speakers for --tuning.`);
  const others = only === 'calls' ? [] : await otherWords(flags.words, tuning ? 'tuning' : 'reporting');
  return { only, engine: flags.engine as Engine, samples, others };
}

const { only, engine, samples, others } = await readInput().catch((error: unknown) => {
  console.error(`${messageOf(error)} See docs/speech.md.`);
  return process.exit(1);
});
const speech = startSpeech({}, { clock, log: console });

const share = (part: number, whole: number): string =>
  `${((100 * part) / whole).toFixed(1)}% (${part} of ${whole})`;
const row = (...cells: unknown[]): void => console.log(`| ${cells.join(' | ')} |`);
function head(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
}

type Answers = Map<Sample, string | undefined>;

async function hear(all: Sample[], menuFor: (sample: Sample) => string[], line?: Line) {
  const heard: Answers = new Map();
  for (const sample of all)
    heard.set(sample, await recognise(speech.recogniser, sample, menuFor(sample), line));
  return heard;
}

async function reportAccuracy(heard: Answers): Promise<void> {
  const groups = Object.entries({
    'held-out speakers': samples.filter((sample) => !isForTuning(sample)),
    'tuning speakers': samples.filter(isForTuning),
  }).filter(([, group]) => group.length > 0);
  if (samples.every(isForTuning))
    console.log(
      'The settings were chosen on these speakers. The whole dataset has others: see docs/speech.md.',
    );

  const score = (name: string, group: Sample[], answers = heard): void => {
    const right = group.filter((sample) => answers.get(sample) === sample.word).length;
    const missed = group.filter((sample) => !answers.get(sample)).length;
    row(name, ...[right, group.length - right - missed, missed].map((count) => share(count, group.length)));
  };
  head('Ten-word menu', 'Right (target: 88% or more)', 'Wrong (6% or less)', 'Asked again');
  for (const [name, group] of groups) {
    score(name, group);
    for (const one of new Set(group.map(({ speaker }) => speaker)))
      score(
        `- ${one}`,
        group.filter(({ speaker }) => speaker === one),
      );
    for (const [how, line] of Object.entries(poorLines))
      score(`- ${how}`, group, await hear(group, () => digits, line));
  }

  const accepted = (name: string, answers: Answers): void =>
    row(name, share([...answers.values()].filter(Boolean).length, answers.size));
  head('Words outside the menu', 'Accepted (target: 15% or less)');
  accepted('other words', await hear(others, () => digits));
  for (const [name, group] of groups)
    accepted(
      `a digit that the menu lacks, ${name}`,
      await hear(group, ({ word }) => digits.filter((digit) => digit !== word)),
    );
}

async function reportCalls(understood: Sample[]): Promise<void> {
  const scenes = [
    { callers: 1, rounds: 5 },
    { callers: 20, rounds: 5 },
    { callers: 20, rounds: 2, together: true },
  ];
  head(
    `Callers (${engine})`,
    'Understood again',
    'Next prompt: median, 95%, most (target: 600 ms)',
    `Gaps over ${gapMs} ms`,
    'Longest wait for a packet',
    'Lost',
  );
  for await (const [{ callers, together }, timings] of timeCalls(engine, scenes, understood)) {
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
if (only !== 'calls') await reportAccuracy(heard);
speech.close();
// A miss would end the walk in another prompt, so the calls use the recordings that were understood.
if (only !== 'accuracy') await reportCalls(samples.filter((sample) => heard.get(sample) === sample.word));
process.exit();
