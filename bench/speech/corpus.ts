/** Recordings of real people, which are read where they lie and are no part of the project. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readWav } from '../../server/audio/wav.js';

export const digits = 'zero one two three four five six seven eight nine'.split(' ');

export interface Sample {
  name: string;
  speaker: string;
  /** Absent for a word that is no digit. */
  word?: string;
  pcm: Int16Array;
}

function demand(folder: string, what: string): void {
  if (existsSync(folder)) return;
  console.error(`${folder} is missing. It should hold ${what}. See docs/speech.md.`);
  process.exit(1);
}

/** Files named as in the Free Spoken Digit Dataset. */
export function spokenDigits(folder: string): Promise<Sample[]> {
  demand(folder, 'files named DIGIT_SPEAKER_TAKE.wav; name another folder with --digits');
  const samples = readdirSync(folder)
    .sort()
    .flatMap((name) => {
      const [, digit, speaker] = /^(\d)_(.+)_\d+\.wav$/.exec(name) ?? [];
      return speaker ? { name, speaker, word: digits[Number(digit)] } : [];
    });
  return Promise.all(
    samples.map(async (sample) => ({
      ...sample,
      pcm: await readWav(readFileSync(join(folder, sample.name))),
    })),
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

/** Words of Asterisk's English prompts. Every other one was used for tuning, and the rest are for reporting. */
export function otherWords(folder: string, half: 'tuning' | 'reporting'): Promise<Sample[]> {
  demand(folder, "Debian's asterisk-core-sounds-en-wav; name another folder with --words");
  const names = otherNames.filter((_, index) => index % 2 === (half === 'tuning' ? 0 : 1));
  return Promise.all(
    names.map(async (name) => ({
      name,
      speaker: 'Allison',
      pcm: await readWav(readFileSync(join(folder, `${name}.wav`))),
    })),
  );
}
