import { expect, test } from 'vitest';
import { FakeClock } from '../../testing/fakes.js';
import { deferred } from '../../util/deferred.js';
import { UtteranceListener } from './listener.js';

function listening(recognise = async () => 0) {
  const clock = new FakeClock();
  const [events, lengthsMs]: [string[], number[]] = [[], []];
  const engine = {
    recognise: (pcm: Int16Array) => (lengthsMs.push(pcm.length / 8), recognise()),
    release() {},
  };
  const listener = new UtteranceListener(engine, clock);
  listener.expect([{ id: 'a', phrases: ['Sales'] }]);
  listener.on('speech', () => events.push('speech')).on('miss', () => events.push('miss'));
  listener.on('choice', (...choice) => events.push(choice.join()));
  /** Pairs of a length in ms and an amplitude. */
  const play = async (...parts: [number, number][]) => {
    for (const [ms, level] of parts)
      listener.hear(Int16Array.from({ length: 8 * ms }, (_, i) => level * Math.sin(i)));
    await clock.advance(0);
  };
  return { clock, listener, events, lengthsMs, play };
}

test.each([0, 300])(
  'a word with a stop in it is one utterance, on a line with noise of %i',
  async (noise) => {
    const { events, lengthsMs, play } = listening();
    await play([1000, noise], [200, 5000], [150, noise], [100, 5000], [1000, noise]);
    expect([events, lengthsMs]).toEqual([
      ['speech', 'a,Sales'],
      [400, 650],
    ]);
  },
);

test('the engine starts in the pause after a word, and its answer waits for the end of that pause', async () => {
  const { events, lengthsMs, play } = listening();
  await play([1000, 0], [300, 5000], [280, 0]);
  expect([events, lengthsMs]).toEqual([['speech'], [500]]);
  await play([20, 0]);
  expect([events, lengthsMs]).toEqual([['speech', 'a,Sales'], [500]]);
});

test('a word is heard again if the choices change during its pause', async () => {
  const { listener, events, lengthsMs, play } = listening();
  await play([1000, 0], [300, 5000], [200, 0]);
  listener.expect([{ id: 'b', phrases: ['Support'] }]);
  await play([100, 0]);
  expect([events.at(-1), lengthsMs]).toEqual(['b,Support', [500, 500]]);
});

test('a click and a steady tone are no speech, and a long speech is a miss that costs the engine nothing', async () => {
  const { events, lengthsMs, play } = listening();
  await play([3000, 8000], [1000, 0], [30, 20_000], [1000, 0]);
  expect(events).toEqual([]);
  for (let word = 0; word < 14; word++) await play([200, 5000], [100, 0]);
  await play([300, 0]);
  expect([events, lengthsMs]).toEqual([['speech', 'miss'], []]);
});

test('a word ends although the phone sends nothing after it', async () => {
  const { clock, events, play } = listening();
  await play([100, 0], [280, 5000], [20, 5000]);
  await clock.advance(320);
  expect(events).toEqual(['speech', 'a,Sales']);
});

test('an answer to earlier choices is dropped, and a flood of words does not pile up', async () => {
  const answer = deferred<number>();
  const { clock, listener, events, lengthsMs, play } = listening(() => answer.promise);
  for (let word = 0; word < 4; word++) await play([100, 0], [300, 5000], [400, 0]);
  listener.expect([{ id: 'b', phrases: ['Support'] }]);
  answer.resolve(0);
  await play();
  expect([events.filter((event) => event !== 'speech'), lengthsMs.length]).toEqual([['miss', 'miss'], 2]);
  listener.close();
  expect(clock.pending).toBe(0);
});
