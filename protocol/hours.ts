import { z } from 'zod';

export const weekdays = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

function localClock(timeZone: string): Intl.DateTimeFormat {
  const digits = '2-digit';
  const date = { weekday: 'short', year: 'numeric', month: digits, day: digits } as const;
  return new Intl.DateTimeFormat('en-US', {
    timeZone,
    ...date,
    hour: digits,
    minute: digits,
    hourCycle: 'h23',
  });
}

export const timeZoneSchema = z.string().refine((zone) => {
  try {
    return Boolean(localClock(zone));
  } catch {
    return false;
  }
}, 'must be a time zone such as Europe/Budapest');

export const timeOfDay = z
  .string()
  .regex(/^(?:(?:[01]\d|2[0-3]):[0-5]\d|24:00)$/, 'must be a time such as 09:00');

export const openingHoursSchema = z.strictObject({
  timeZone: timeZoneSchema,
  /** A period whose end is before its start runs past midnight. */
  periods: z
    .array(
      z
        .strictObject({ days: z.array(z.enum(weekdays)).min(1).max(7), from: timeOfDay, to: timeOfDay })
        .refine(({ from, to }) => from !== to, 'a whole day is 00:00 to 24:00'),
    )
    .max(50),
  /** Holidays, as 2030-12-25. */
  closedOn: z.array(z.iso.date()).max(400).default([]),
});

export type OpeningHours = z.infer<typeof openingHoursSchema>;

/** Making one takes far longer than using it. Only zones that have been stored get here. */
const clocks = new Map<string, Intl.DateTimeFormat>();

export function isOpen(hours: OpeningHours | null, now: number): boolean {
  if (!hours) return true;
  const clock = clocks.get(hours.timeZone) ?? localClock(hours.timeZone);
  clocks.set(hours.timeZone, clock);
  const parts = clock.formatToParts(now);
  const part = (name: Intl.DateTimeFormatPartTypes): string =>
    parts.find(({ type }) => type === name)?.value ?? '';
  if (hours.closedOn.includes(`${part('year')}-${part('month')}-${part('day')}`)) return false;
  const time = `${part('hour')}:${part('minute')}`;
  const today = weekdays.findIndex((day) => day === part('weekday').toLowerCase());
  return hours.periods.some(({ days, from, to }) => {
    const startsOn = (offset: number): boolean => days.some((day) => day === weekdays.at(today + offset));
    if (from < to) return startsOn(0) && time >= from && time < to;
    return (startsOn(0) && time >= from) || (startsOn(-1) && time < to);
  });
}
