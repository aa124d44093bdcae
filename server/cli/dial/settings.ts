import { basename } from 'node:path';
import type { z } from 'zod';
import { newCampaignSchema } from '../../../protocol/campaigns.js';
import { flagOf, type Flags } from '../../config.js';
import { SettingError } from '../../util/errors.js';
import type { Command } from '../command.js';

export type NewCampaign = z.infer<typeof newCampaignSchema>;

export const dialFlags: Command['flags'] = {
  'dry-run': { description: 'print what was read, and call nobody' },
  country: { value: 'CODE', description: 'of national numbers, such as US' },
  message: { value: 'TEXT', description: 'for rows that have none' },
  menu: { value: 'ID', description: 'the menu that follows the message' },
  pool: { value: 'ID', description: 'whose accounts place the calls' },
  'max-calls': { value: 'N', description: 'calls at once' },
  'calls-per-minute': { value: 'N', description: 'the most that are placed in a minute' },
  hours: { value: 'FROM-TO', description: "in each contact's time zone; 08:00-21:00 unless given" },
  'any-time': { description: 'call at any hour' },
  retries: { value: 'N', description: 'further tries after busy or no answer; none unless given' },
  'retry-minutes': { value: 'N', description: 'between tries; 15 unless given' },
  name: { value: 'TEXT', description: "the campaign's name in the console; the file's unless given" },
  encoding: { value: 'NAME', description: 'the code page, such as windows-1250, if it is not Unicode' },
};

function hoursOf({ hours, 'any-time': anyTime }: Flags): object | null | undefined {
  if (typeof hours !== 'string') return anyTime ? null : undefined;
  if (anyTime) throw new SettingError('Give --hours or --any-time, and not both.');
  const [, from, to] = /^(\d\d?:\d\d)[-–](\d\d?:\d\d)$/.exec(hours) ?? [];
  if (!from || !to) throw new SettingError('--hours: must be two times such as 09:00-17:30.');
  return { from: from.padStart(5, '0'), to: to.padStart(5, '0') };
}

/** The campaign that the flags describe. */
export function campaignOf(path: string, flags: Flags): NewCampaign {
  const number = (flag: string): number | undefined => (flag in flags ? Number(flags[flag]) : undefined);
  // Someone is waiting at the terminal, so nobody is called again hours later unless they ask for it.
  const retry = {
    times: number('retries') ?? 0,
    afterSeconds: Math.round(60 * (number('retry-minutes') ?? 15)),
  };
  const { data, error } = newCampaignSchema.safeParse({
    mode: 'message',
    name: flags.name ?? basename(path).slice(0, 80),
    country: flags.country,
    message: flags.message,
    menu: flags.menu,
    pool: flags.pool,
    maxCalls: number('max-calls'),
    callsPerMinute: number('calls-per-minute'),
    callingHours: hoursOf(flags),
    retries: { busy: retry, noAnswer: retry },
  });
  if (data) return data;
  const [{ path: at = [], message = '', code = '' } = {}] = error.issues;
  const renamed: Record<string, string> = {
    callingHours: 'hours',
    retries: at[2] === 'times' ? 'retries' : 'retry-minutes',
  };
  const field = String(at[0]);
  throw new SettingError(
    `--${renamed[field] ?? flagOf(field)}: ${code === 'invalid_type' ? 'must be a whole number' : message}.`,
  );
}
