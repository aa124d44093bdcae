import { expect, it } from 'vitest';
import { levelOf } from './level-meter.js';
import { keyTone, render, ringingTones } from './tones.js';

it('gives each key its row and column', () => {
  const pairs = ['1', '6', '0', '#', 'D', '+', '', '12'].map((key) => keyTone(key)?.notes[0]?.hertz);
  expect(pairs).toEqual([
    [697, 1209],
    [770, 1477],
    [941, 1336],
    [941, 1477],
    [941, 1633],
    undefined,
    undefined,
    undefined,
  ]);
});

it('rings back for one second in four', () => {
  const samples = render(ringingTones.ringback, 8000);
  expect(samples).toHaveLength(32_000);
  expect(levelOf(samples.subarray(0, 8000))).toBeCloseTo(0.64, 2);
  expect(levelOf(samples.subarray(8000))).toBe(0);
});
