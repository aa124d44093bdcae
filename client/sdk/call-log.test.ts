import { afterEach, expect, it } from 'vitest';
import { CallLog, withChange, type LoggedCall } from './call-log.js';
import type { Call } from './snapshot.js';
import { fakeBrowser, removeFakeBrowser } from './testing/fakes.js';

const call = (change: Partial<Call>): Call => ({
  id: 'a',
  direction: 'out',
  state: 'setup',
  peer: { number: '200' },
  ...change,
});

function logOf(...changes: Partial<Call>[]) {
  const calls = changes.map(call);
  return calls.reduce<readonly LoggedCall[]>((log, each, at) => withChange(log, calls[at - 1], each, at), []);
}

afterEach(removeFakeBrowser);

it('tells the story of a call', () => {
  const states = [
    'setup',
    'ringing',
    'early-media',
    'in-call',
    'local-held',
    'both-held',
    'remote-held',
    'in-call',
  ] as const;
  const [entry] = logOf(...states.map((state) => ({ state })), { state: 'completed', cause: 'remote' });
  expect(entry!.events.map(({ kind }) => kind)).toEqual([
    'dialled',
    'ringing',
    'answered',
    'held',
    'held-by-peer',
    'resumed',
  ]);
  expect(entry!.ending).toEqual({ at: 8, state: 'completed', cause: 'remote' });
});

it('keeps the first party through a consultation', () => {
  const [entry] = logOf(
    { state: 'in-call' },
    { state: 'setup', peer: { number: '300' }, waiting: { number: '200' } },
  );
  expect(entry!.peer.number).toBe('200');
  expect(entry!.events.at(-1)).toEqual({ at: 1, kind: 'consulting', peer: { number: '300' } });
});

it('keeps the newest twenty calls', () => {
  const log = logOf(...Array.from({ length: 25 }, (_, id) => ({ id: String(id) })));
  expect([log.length, log[0]!.id, log[19]!.id]).toEqual([20, '24', '5']);
});

it('merges the calls of two tabs', () => {
  fakeBrowser();
  const [one, two] = [new CallLog('site'), new CallLog('site')];
  one.record(undefined, call({ id: 'a' }));
  two.record(undefined, call({ id: 'b' }));
  expect(one.read().map(({ id }) => id)).toEqual(['b', 'a']);
});

it.each(['{', '7', '[null]', '[{"id":"a","peer":{}}]'])('starts afresh when storage holds %s', (text) => {
  fakeBrowser().localStorage.setItem('ringdown:calls:site', text);
  expect(new CallLog('site').read()).toEqual([]);
});
