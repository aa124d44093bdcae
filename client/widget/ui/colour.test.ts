import { expect, it } from 'vitest';
import { contrast, needsEdge, textOn } from './colour.js';

it('measures contrast as WCAG does', () => {
  expect(contrast('#000000', '#FFFFFF')).toBeCloseTo(21);
  expect(contrast('#ffffff', '#767676')).toBeCloseTo(4.54);
});

it('finds readable text for colours from the whole cube', () => {
  const steps = Array.from({ length: 18 }, (_, step) => (step * 15).toString(16).padStart(2, '0'));
  const colours = steps.flatMap((red) =>
    steps.flatMap((green) => steps.map((blue) => `#${red}${green}${blue}`)),
  );
  expect(colours.filter((colour) => contrast(colour, textOn(colour)) < 4.5)).toEqual([]);
});

it('outlines only the colours that are nearly white or black', () => {
  expect(['#ffffff', '#111111', '#0b6e4f'].map(needsEdge)).toEqual([true, true, false]);
});
