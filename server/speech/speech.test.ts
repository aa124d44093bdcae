/** The real engines, in their processes. */
import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { afterAll, expect, test } from 'vitest';
import { decodeG711, encodeG711 } from '../audio/g711.js';
import { joinPcm } from '../audio/pcm.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { IDLE_MS } from './process.js';
import { startSpeech } from './start.js';

const children: ChildProcess[] = [];
subscribe('child_process', (message) => children.push((message as { process: ChildProcess }).process));
const running = () => children.filter((child) => child.exitCode === null && child.signalCode === null);

const clock = new FakeClock();
const speech = startSpeech({}, { clock, log: quietLog });
const { voice, recogniser } = speech;
const startedAtOnce = children.length;
afterAll(() => speech.close());

const choices = [
  { id: 'sales', phrases: ['Sales', 'Zxqv'] },
  { id: 'hours', phrases: ['Opening-hours'] },
  { id: 'room', phrases: ['Café 21'] },
];

async function hear(text: string, meanwhile?: () => void) {
  const pcm = joinPcm([new Int16Array(800), await voice.speak(text), new Int16Array(4000)]);
  const listener = recogniser.listen(choices);
  const answer = new Promise((resolve) => listener.on('choice', resolve).on('miss', () => resolve('miss')));
  listener.hear(decodeG711('PCMU', encodeG711('PCMU', pcm)));
  meanwhile?.();
  return answer.finally(() => listener.close());
}

test('what the voice says, the recogniser tells apart', async () => {
  const heard = [];
  for (const text of ['Sales', 'Opening hours, please', '“Café” 21', 'Banana']) heard.push(await hear(text));
  expect(heard).toEqual(['sales', 'hours', 'room', 'miss']);
});

test('words are checked against the dictionary, and against each other', async () => {
  expect(await recogniser.unknownWords(['Sales & Café 2', 'Zxqv desk', 'Помощь', '?!', 'a | b>;'])).toEqual([
    'zxqv',
    'помощь',
    '?!',
  ]);
  expect(await recogniser.homophones(['two', 'Sales', '2', 'sails', 'three'])).toEqual([
    ['two', '2'],
    ['Sales', 'sails'],
  ]);
});

test('a long text is spoken to its end, also one that looks like an option', async () => {
  const sentence = 'Your order has been shipped, and it will arrive on Monday. ';
  const [one, many] = [await voice.speak(sentence), await voice.speak(`--help ${sentence.repeat(8)}`)];
  expect(many.length / one.length).toBeGreaterThan(7);
});

test('a crash loses no word and no prompt', async () => {
  const crash = () => running().forEach((child) => child.kill('SIGKILL'));
  expect(await hear('Sales', crash)).toBe('sales');
  const prompt = voice.speak('Goodbye.');
  crash();
  expect((await prompt).length).toBeGreaterThan(2000);
});

test('processes run only while they are needed', async () => {
  expect(startedAtOnce).toBe(0);
  await voice.speak('Hello.');
  const listener = recogniser.listen(choices);
  await clock.advance(IDLE_MS);
  await expect.poll(() => running().length).toBe(1);
  listener.close();
  await Promise.all([once(running()[0]!, 'exit'), clock.advance(IDLE_MS)]);
  expect([running(), clock.pending]).toEqual([[], 0]);
});
