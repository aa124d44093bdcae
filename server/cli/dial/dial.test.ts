import { afterEach, expect, test, vi } from 'vitest';
import { contactOutcomes } from '../../../protocol/campaigns.js';
import { failureLines, hoursNotice, progressLine, ProgressOutput } from './progress-line.js';
import { campaignOf } from './settings.js';

const none = Object.fromEntries(contactOutcomes.map((outcome) => [outcome, 0]));
const progress = (delivered: number, more = {}): any => ({
  contacts: 4,
  remaining: 3 - delivered,
  outcomes: { ...none, delivered, 'no-answer': 1 },
  ...more,
});

afterEach(() => vi.unstubAllEnvs());

test('a terminal gets one bar that is redrawn, and never wraps', () => {
  vi.stubEnv('TERM', 'xterm');
  const write = vi.fn();
  const output = new ProgressOutput({ isTTY: true, columns: 48, write });
  output.show(progress(1));
  output.show(progress(3), { final: true });
  expect(write.mock.calls.flat()).toEqual([
    '\r██████░░░░░░ 2/4 (50%) 1 delivered, 1 no answer\x1b[K',
    '\r████████████ 4/4 (100%) 3 delivered, 1 no answe\x1b[K\n',
  ]);
});

test('a log gets few lines, and always the last', () => {
  const write = vi.fn();
  const output = new ProgressOutput({ isTTY: false, columns: 0, write });
  for (const delivered of [0, 1, 2]) output.show(progress(delivered));
  output.show(progress(3), { final: true });
  expect(write.mock.calls.flat()).toEqual([
    '1/4 (25%) 1 no answer\n',
    '4/4 (100%) 3 delivered, 1 no answer\n',
  ]);
  expect(progressLine(progress(0, { waitingFor: 'calling-hours' }))).toContain('waiting for calling hours');
});

test('a wait for calling hours says until when, and failures say why', () => {
  const waitingUntil = new Date(2030, 0, 7, 8).toISOString();
  expect(hoursNotice(progress(0, { waitingFor: 'calling-hours', waitingUntil }))).toMatch(
    /Monday,? 08:00.*--any-time/,
  );
  expect(hoursNotice(progress(0, { waitingFor: 'retries', waitingUntil }))).toBeUndefined();
  const failed = ['rejected (603)', 'not-found (404)', 'not-found (404)'].map((detail) => ({ detail }));
  expect(failureLines(failed)).toEqual(['2 failed: not-found (404)', '1 failed: rejected (603)']);
});

test('flags become a campaign, and a wrong one is named', () => {
  expect(campaignOf('lists/a.csv', { hours: '9:00-17:30', retries: '2', country: 'gb' })).toMatchObject({
    name: 'a.csv',
    country: 'GB',
    callingHours: { from: '09:00', to: '17:30' },
    retries: { busy: { times: 2, afterSeconds: 900 } },
  });
  for (const flag of ['hours', 'retries', 'retry-minutes', 'calls-per-minute', 'country'])
    expect(() => campaignOf('a.csv', { [flag]: '-1' })).toThrow(`--${flag}: `);
});
