import { EventEmitter, setMaxListeners } from 'node:events';
import { expect, test } from 'vitest';
import { menuSchema } from '../../../protocol/menus.js';
import { RobotLeg } from '../../calls/robot-leg.js';
import { FakeClock, quietLog } from '../../testing/fakes.js';
import { Dialogue } from './dialogue.js';
import { Walk } from './walk.js';

const node = (name, rest = {}) => ({
  id: name,
  name,
  message: name,
  words: [{ text: name }],
  children: [],
  ...rest,
});
const call = { type: 'call', number: '200' };
const root = node('top', {
  children: [
    node('shop', { children: [node('hours'), node('back', { action: { type: 'back' } })] }),
    node('desk', { action: call }),
    node('acme', { words: [{ text: 'Acme', soundsLike: 'act me' }], action: { type: 'voice-message' } }),
  ],
});
const unanswered = { state: 'unavailable', cause: 'no-answer' } as const;
const topKeys = ['press 1', 'press 2', 'press 3', 'press star'];

/** Each prompt takes a second. Nobody answers, after ten. */
async function enter(settings = {}) {
  const clock = new FakeClock();
  const phrases = {
    choice: 'press {key}',
    again: 'press {key}',
    main: 'press {key}',
    miss: 'pardon',
    noAnswer: 'nobody',
  };
  const menu = menuSchema.parse({ id: 'm', name: 'M', root, phrases, ...settings });
  const leg = new RobotLeg({ number: '' }, { clock, log: quietLog, gatewayAddress: '' }, async () => {});
  const done: string[] = [];
  const state = { over: false, progress: undefined, choices: [] };
  setMaxListeners(0, leg.signal);
  leg.apply('answer');
  leg.on('note', ({ menu }) => (state.progress = menu));
  leg.play = (pcm) => (done.push(String.fromCharCode(...pcm)), leg.pause(1000));
  const listener = Object.assign(new EventEmitter<never>(), {
    hear() {},
    close() {},
    expect: (choices) => (state.choices = choices),
  });
  const walk = new Walk({
    menu,
    leg,
    dialogue: new Dialogue(leg, listener, clock),
    soundOf: async ({ message }) => Int16Array.from(message, (letter) => letter.charCodeAt(0)),
    ring: (_action, signal) =>
      new Promise((resolve) => {
        done.push('(rings)');
        signal.addEventListener('abort', () => resolve(unanswered));
        clock.after(10_000, () => resolve(unanswered));
      }),
    takeMessage: async ({ name }) => void done.push(`(records for ${name})`),
  });
  void walk.run().then(() => (state.over = true));
  /** Gives what the menu did meanwhile. */
  const after = (ms = 0) => clock.advance(ms).then(() => done.splice(0));
  const say = (word) => {
    const choice = state.choices.find(({ phrases }) => phrases.includes(word));
    listener.emit('speech');
    listener.emit(choice ? 'choice' : 'miss', choice?.id, word);
    return after();
  };
  const press = (keys) => ([...keys].forEach((key) => leg.sendDtmf(key)), after());
  await after();
  return { leg, clock, state, after, say, press };
}

test('words and keys lead down, back, again and to the top, and can be typed ahead', async () => {
  const { say, press, state } = await enter();
  expect(await say('shop')).toEqual(['shop']);
  expect(await press('2')).toEqual(['back']);
  expect(await say('main')).toEqual(['top']);
  expect(await press('11')).toEqual(['hours']);
  expect(await say('again')).toEqual(['hours']);
  expect(await press('*')).toEqual(['hours']);
  expect(await press('#')).toEqual(['top']);
  expect(state.progress).toMatchObject({ node: 'top', lastHeard: '#' });
  await press('1');
  expect(await say('main menu')).toEqual(['top']);
});

test('"back" leads to the menu above the one that offered it', async () => {
  const { press, after } = await enter();
  await press('12');
  expect(await after(1000)).toEqual(['top']);
});

test('a word that is no choice here moves nobody, and counts only after the prompt', async () => {
  const { say, after, state } = await enter();
  expect(await say('hours')).toEqual([]);
  await after(1000);
  expect([...(await say('hours')), ...(await after(4000))]).toEqual(['pardon', ...topKeys]);
  expect(state.progress.path).toHaveLength(1);
});

test('the third silence or miss in a row takes the way out', async () => {
  const { press, after, state } = await enter();
  expect(await after(6999)).toEqual([]);
  expect(await after(4001)).toEqual(topKeys);
  expect(await press('7')).toEqual(['pardon']);
  expect(await after(11_000)).toEqual([...topKeys, 'Goodbye.']);
  await after(1000);
  expect(state.over).toBe(true);
});

test('when nobody answers the caller is back at the menu, and after the way out the call ends', async () => {
  const { press, after, state } = await enter({ wayOut: { message: '', action: call } });
  await press('2');
  expect(await after(12_000)).toEqual(['(rings)', 'nobody', 'top']);
  expect(state.progress.path.map(({ failure }) => failure)).toEqual([undefined, unanswered, undefined]);
  expect((await after(60_000)).slice(-2)).toEqual(['(rings)', 'nobody']);
  expect(state.over).toBe(true);
});

test('while phones ring, a key leads away and a word does not', async () => {
  const { press, say, after, state } = await enter();
  await press('2');
  await after(1000);
  expect(await say('main')).toEqual([]);
  expect(await press('#')).toEqual(['top']);
  expect(state.progress.path[1]).toEqual({ id: 'desk', name: 'desk', heard: '2' });
});

test('a name is chosen by what it sounds like, and a voice message ends the call', async () => {
  const { say, after, state } = await enter();
  await say('act me');
  expect(await after(1000)).toEqual(['(records for acme)']);
  expect(state).toMatchObject({ over: true, progress: { lastHeard: 'Acme' } });
});

test('a menu waits while it is on hold, then starts the prompt again', async () => {
  const { leg, after } = await enter();
  await leg.hold();
  expect(await after(600_000)).toEqual([]);
  await leg.resume();
  expect(await after()).toEqual(['top']);
});

test('a caller who hangs up leaves no timer, and an endless walk a bounded path', async () => {
  const { leg, clock, press, after, state } = await enter();
  for (let round = 0; round < 60; round++) await press('1#');
  expect(state.progress.path).toHaveLength(100);
  await leg.close();
  await after();
  expect([state.over, clock.pending]).toEqual([true, 0]);
});
