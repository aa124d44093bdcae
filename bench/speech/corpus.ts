/**
 * Recordings of real people, which are read where they lie and are no part of the project: the Free Spoken Digit
 * Dataset (Zohar Jackson and contributors, CC BY-SA 4.0) and Asterisk's prompts (Allison Smith, CC BY-SA 3.0).
 */
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { readWav } from '../../server/audio/wav.js';
import { messageOf } from '../../server/util/errors.js';

export const digits = 'zero one two three four five six seven eight nine'.split(' ');

export interface Sample {
  name: string;
  speaker: string;
  /** Absent for a word that is no digit. */
  word?: string;
  pcm: Int16Array;
}

/** The recogniser's settings are chosen on these speakers alone, so that the others stand for unknown callers. */
export const isForTuning = ({ speaker }: Pick<Sample, 'speaker'>): boolean =>
  ['george', 'jackson', 'nicolas'].includes(speaker);

/** The dataset's own test set: the first five takes of each digit and speaker. */
const digitFile = /^(\d)_(.+)_[0-4]\.wav$/;

function read(path: string): Promise<Int16Array> {
  return readFile(path)
    .then(readWav)
    .catch((cause: unknown) => {
      throw new Error(`${path} cannot be used: ${messageOf(cause)}`, { cause });
    });
}

/** Files named as in the Free Spoken Digit Dataset. */
export async function spokenDigits(folder: string): Promise<Sample[]> {
  const names = await readdir(folder).catch(() => []);
  const samples = names.sort().flatMap((name) => {
    const [, digit, speaker] = digitFile.exec(name) ?? [];
    return speaker ? { name, speaker, word: digits[Number(digit)] } : [];
  });
  if (samples.length === 0)
    throw new Error(
      `${resolve(folder)} has no spoken digits, named like 7_jackson_0.wav. ` +
        'Give --digits the recordings folder of the Free Spoken Digit Dataset.',
    );
  return Promise.all(
    samples.map(async (sample) => ({ ...sample, pcm: await read(join(folder, sample.name)) })),
  );
}

const count = (length: number, name: (index: number) => string): string[] =>
  Array.from({ length }, (_, index) => name(index));

/** Among them are near misses, such as "sixty" and "nineteen". */
const otherNames = [
  ...[...'abcdefghijklmnopqrstuvwxyz'].map((letter) => `phonetic/${letter}_p`),
  ...count(7, (day) => `digits/day-${day}`),
  ...count(12, (month) => `digits/mon-${month}`),
  ...count(10, (units) => `digits/1${units}`),
  ...count(8, (tens) => `digits/${tens + 2}0`),
  ...'billion dollars hundred million minus oclock pound star thousand today tomorrow yesterday'
    .split(' ')
    .map((name) => `digits/${name}`),
  ...'asterisk dash dollar dot equals plus slash space'.split(' ').map((name) => `letters/${name}`),
  ...`activated added calling cancelled disabled enabled extension goodbye hello hours location lowercase minute
    minutes number removed second seconds sorry time uppercase with your auth-thankyou vm-Family vm-first vm-Friends
    vm-INBOX vm-last vm-message vm-no vm-Old vm-password vm-press vm-saved vm-Urgent vm-Work`.split(/\s+/),
];

/** Words of Asterisk's English prompts. Every other one is for tuning, and the rest are for reporting. */
export async function otherWords(folder: string, half: 'tuning' | 'reporting'): Promise<Sample[]> {
  if (!existsSync(folder))
    throw new Error(
      `${resolve(folder)} is missing. Install Debian's asterisk-core-sounds-en-wav, or give its folder to --words.`,
    );
  const names = otherNames.filter((_, index) => index % 2 === (half === 'tuning' ? 0 : 1));
  return Promise.all(
    names.map(async (name) => ({
      name,
      speaker: 'Allison',
      pcm: await read(join(folder, `${name}.wav`)),
    })),
  );
}
