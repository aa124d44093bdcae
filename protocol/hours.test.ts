import { expect, test } from 'vitest';
import { isOpen, openingHoursSchema } from './hours.js';

const hours = openingHoursSchema.parse({
  timeZone: 'Europe/Budapest',
  periods: [
    { days: ['mon', 'tue'], from: '09:00', to: '17:00' },
    { days: ['sun'], from: '22:00', to: '02:00' },
    { days: ['sat'], from: '00:00', to: '24:00' },
  ],
  closedOn: ['2030-01-08'],
});

test.each([
  ['2030-01-07T07:59Z', false, 'before opening, in winter'],
  ['2030-01-07T08:00Z', true, 'at opening'],
  ['2030-01-07T16:00Z', false, 'at closing'],
  ['2030-07-01T07:00Z', true, 'at opening, in summer'],
  ['2030-01-08T10:00Z', false, 'on a holiday'],
  ['2030-01-09T10:00Z', false, 'on a day with no period'],
  ['2030-01-07T00:30Z', true, "on Monday, in Sunday's night"],
  ['2030-01-06T00:30Z', false, 'early on Sunday'],
  ['2030-01-04T23:00Z', true, 'at the midnight that starts Saturday'],
])('%s: %s, %s', (time, open) => expect(isOpen(hours, Date.parse(time))).toBe(open));

test('an unknown time zone is refused', () => {
  expect(() => openingHoursSchema.parse({ timeZone: 'Mars/Olympus', periods: [] })).toThrow(/time zone/);
});
