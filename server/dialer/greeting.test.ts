import { expect, test } from 'vitest';
import { decodeG711, encodeG711 } from '../audio/g711.js';
import { Greeting } from './greeting.js';

const sine = (hz: number, level: number) => (t: number) => level * Math.sin(2 * Math.PI * hz * t);
const silence = () => 0;
/** Syllables of a voice with many harmonics, five a second. */
const speech = (t: number) =>
  t % 0.4 > 0.22 && t % 0.4 < 0.38
    ? 0
    : [1, 2, 3, 4, 5, 6].reduce((sum, n) => sum + sine(130 * n, 0.05)(t), 0);
const beep = sine(1000, 0.2);

function hiss(level: number) {
  let seed = 1;
  return () => level * ((seed = (seed * 16_807) % 2_147_483_647) / 2 ** 30 - 1);
}

type Part = [sound: ((t: number) => number) | undefined, seconds: number];

/** When the greeting is taken to be over. A part with no sound sends no packets. */
function listen(parts: Part[], background: (t: number) => number = silence) {
  const greeting = new Greeting(0);
  let [now, overAt] = [0, NaN];
  for (const [sound, seconds] of parts) {
    for (let frame = 0; frame < seconds * 50; frame++) {
      now += 20;
      const at = (i: number) => frame / 50 + i / 8000;
      const pcm =
        sound && Int16Array.from({ length: 160 }, (_, i) => 32_767 * (sound(at(i)) + background(at(i))));
      if (pcm) greeting.hear(decodeG711('PCMU', encodeG711('PCMU', pcm)), now);
      if (greeting.isOver(now) && Number.isNaN(overAt)) overAt = now / 1000;
    }
  }
  return { overAt, beeps: greeting.beeps };
}

test.each<[string, Part[], number, number]>([
  [
    'a person says hello',
    [
      [silence, 0.5],
      [speech, 0.6],
      [silence, 3],
    ],
    2.2,
    0,
  ],
  ['nobody says anything', [[silence, 4]], 2.5, 0],
  [
    'a phone sends nothing in silence',
    [
      [speech, 0.6],
      [undefined, 3],
    ],
    1.7,
    0,
  ],
  [
    'a machine pauses, goes on and beeps',
    [
      [speech, 3],
      [silence, 2],
      [speech, 3],
      [silence, 1],
      [beep, 0.5],
      [silence, 3],
    ],
    9.9,
    1,
  ],
  [
    'a machine beeps and then sends nothing',
    [
      [speech, 3],
      [silence, 1],
      [beep, 0.5],
      [undefined, 3],
    ],
    4.9,
    1,
  ],
  [
    'a machine has no beep',
    [
      [speech, 3],
      [silence, 4],
    ],
    5.5,
    0,
  ],
  [
    'a machine beeps too late, which is counted',
    [
      [speech, 3],
      [silence, 4],
      [beep, 0.3],
      [silence, 1],
    ],
    5.5,
    1,
  ],
  ['a tone never stops', [[beep, 10]], 8, 0],
  ['a radio never stops', [[speech, 50]], 45, 0],
])('%s', (_, parts, overAt, beeps) => {
  const heard = listen(parts);
  expect(heard.overAt).toBeCloseTo(overAt, 1);
  expect(heard.beeps).toBe(beeps);
});

test('a noisy line is no greeting', () => {
  expect(
    listen(
      [
        [silence, 0.5],
        [speech, 0.6],
        [silence, 3],
      ],
      hiss(0.03),
    ).overAt,
  ).toBeCloseTo(2.2, 1);
});

test('a key that is pressed is no beep', () => {
  const key = (t: number) => sine(852, 0.15)(t) + sine(1477, 0.15)(t);
  expect(
    listen([
      [key, 0.3],
      [silence, 2],
    ]).beeps,
  ).toBe(0);
});
