import { expect, test } from 'vitest';
import { campaignDefaults } from '../../protocol/campaigns.js';
import { CallingHours } from './calling-hours.js';

const usual = campaignDefaults.callingHours!;

test.each([
  ['the day in New York', '2030-01-07T13:00', '+12025550142', null, usual, '2030-01-07T13:00'],
  ['the same hour in Los Angeles', '2030-01-07T13:00', '+12135550142', null, usual, '2030-01-07T16:00'],
  ['21:00 itself', '2030-01-08T02:00', '+12025550142', null, usual, '2030-01-08T13:00'],
  [
    "the row's zone before the number's",
    '2030-01-07T13:00',
    '+12025550142',
    'Asia/Tokyo',
    usual,
    '2030-01-07T23:00',
  ],
  ['an area code in two zones', '2030-01-07T13:00', '+18505550142', null, usual, '2030-01-07T14:00'],
  ["an extension, in the campaign's zone", '2030-01-07T05:07', '101', null, usual, '2030-01-07T07:00'],
  ['the night that summer time begins', '2030-03-30T21:00', '101', null, usual, '2030-03-31T06:00'],
  [
    'a zone 45 minutes off',
    '2030-01-07T00:00',
    '101',
    'Asia/Kathmandu',
    { ...usual, from: '09:10' },
    '2030-01-07T03:25',
  ],
  ['a Saturday', '2030-01-05T12:00', '101', null, { ...usual, days: ['mon' as const] }, '2030-01-07T07:00'],
  ['any time', '2030-01-07T02:00', '101', null, null, '2030-01-07T02:00'],
  [
    'hours that suit no two zones',
    '2030-01-07T00:00',
    '+18505550142',
    null,
    { ...usual, to: '08:30' },
    '2030-01-08T00:00',
  ],
])('%s', (_, now, number, time_zone, callingHours, expected) => {
  const hours = new CallingHours({ callingHours, timeZone: 'Europe/Budapest' }, Date.parse(`${now}Z`));
  expect(new Date(hours.nextFor({ number, time_zone })).toISOString().slice(0, 16)).toBe(expected);
});
