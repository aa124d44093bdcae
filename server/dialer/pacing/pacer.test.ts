import { expect, test } from 'vitest';
import { createPacer, type Floor, type Tally } from './pacer.js';
import { simulate, usualScenario } from './testing/simulation.js';

const now = 1_000_000;
const idle: Floor = { free: 5, talkingSince: [], wrappingUntil: [], ringingSince: [], waiting: 0 };
const plenty = { answered: 1000, abandoned: 0 };

/** It has seen one call in four answered after 10 s, and conversations of about a minute. */
function taught({ past = plenty as Tally, abandonLimit = 0.03, wrapUpMs = 0, talks = 100 } = {}) {
  const pacer = createPacer({ now: () => now }, { abandonLimit, wrapUpMs }, past);
  for (let call = 0; call < 400; call++)
    pacer.rang(call % 4 ? { answered: false, ms: 25_000 } : { answered: true, ms: 10_000 });
  for (let talk = 0; talk < talks; talk++) pacer.talked(58_000 + 40 * talk);
  return pacer;
}

test.each([
  ['with too little data', taught({ talks: 19 })],
  ['with a limit of 0', taught({ abandonLimit: 0 })],
  ['with the limit used up', taught({ past: { answered: 1000, abandoned: 30 } })],
])('it places one call for each free agent %s', (_, pacer) => {
  expect(pacer.callsToPlace(idle)).toBe(5);
  expect(pacer.callsToPlace({ ...idle, ringingSince: [now, now], waiting: 1 })).toBe(2);
  expect(pacer.callsToPlace({ ...idle, free: 0, waiting: 2, talkingSince: [now - 59_000] })).toBe(0);
});

test('it overdials by less as the limit is used up', () => {
  const calls = [0, 26, 28, 29, 30].map((abandoned) =>
    taught({ past: { answered: 1000, abandoned } }).callsToPlace(idle),
  );
  expect(calls).toEqual([10, 9, 8, 6, 5]);
});

test('it dials for agents who are about to be free, and for nobody else', () => {
  const busy = (floor: Partial<Floor>, wrapUpMs = 0) =>
    taught({ wrapUpMs }).callsToPlace({ ...idle, free: 0, ...floor });
  const ending = [now - 55_000, now - 55_000];
  expect(busy({ talkingSince: ending })).toBeGreaterThan(0);
  expect(busy({ talkingSince: ending }, 30_000)).toBe(0);
  expect(busy({ talkingSince: [now, now] })).toBe(0);
  expect(busy({ wrappingUntil: [now + 5000] })).toBe(1);
  expect(busy({ wrappingUntil: [now + 20_000] })).toBe(0);
  expect(busy({})).toBe(0);
});

test('it follows a rise of the answer rate within forty calls, and bounds what a dead list gets', () => {
  const pacer = taught();
  for (let call = 0; call < 40; call++) pacer.rang({ answered: true, ms: 10_000 });
  expect(pacer.callsToPlace(idle)).toBe(5);
  for (let call = 0; call < 2000; call++) pacer.rang({ answered: false, ms: 25_000 });
  expect(pacer.callsToPlace(idle)).toBe(25);
});

test.each([
  ['as usual', {}],
  ['when the answer rate doubles', { answerRate: (progress: number) => (progress < 0.5 ? 0.3 : 0.6) }],
  ['with a wrap-up', { wrapUpMs: 20_000 }],
])('a simulated shift stays within the limit, and beats progressive pacing, %s', (_, change) => {
  const scenario = { ...usualScenario, agents: 10, hours: 4, ...change };
  const [predictive, progressive] = [scenario, { ...scenario, abandonLimit: 0 }].map((each) =>
    simulate(each, 1),
  );
  expect(progressive.abandoned).toBe(0);
  expect(predictive.peak).toBeLessThanOrEqual(0.03);
  expect(predictive.talking).toBeGreaterThan(progressive.talking + 0.07);
});
