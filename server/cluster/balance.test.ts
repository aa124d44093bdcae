import { expect, test } from 'vitest';
import { noLines } from '../pool/custody.js';
import { surplusFor } from './balance.js';

/** Beats until nothing moves. Lines that reach the gateway `cutOff` fail. */
function settle(free: number[], cutOff = -1) {
  const gateways = free.map((free) => ({ ...noLines, free }));
  for (let beats = 0; beats < 100; beats++) {
    const moves = gateways.map((own) =>
      surplusFor(
        own,
        gateways.flatMap((other, index): any => (other === own ? [] : [[`${index}`, other]])),
      ),
    );
    if (!moves.some(Boolean)) return gateways;
    moves.forEach((move, from) => {
      if (!move) return;
      gateways[from].free -= move.count;
      gateways[Number(move.to)][Number(move.to) === cutOff ? 'failing' : 'free'] += move.count;
    });
  }
  throw new Error('Lines keep moving.');
}

test.each([[[5000, 0]], [[2500, 2500, 0]], [[5000, 0, 0, 0]]])('%j evens out and comes to rest', (before) => {
  const free = settle(before).map(({ free }) => free);
  expect(Math.max(...free) - Math.min(...free)).toBeLessThanOrEqual(40);
});

test('a few lines stay where they are', () => {
  expect(settle([40, 0])).toMatchObject([{ free: 40 }, { free: 0 }]);
});

test('a gateway that cannot reach the PBX is given one line', () => {
  expect(settle([5000, 0], 1)).toMatchObject([{ free: 4999 }, { failing: 1 }]);
});
