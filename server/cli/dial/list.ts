import { pino } from 'pino';
import type { ContactImport } from '../../../protocol/campaigns.js';
import type { Config } from '../../config.js';
import { FileError } from '../../import/table/table.js';
import { systemClock } from '../../util/clock.js';
import { printTable } from '../command.js';
import type { NewCampaign } from './settings.js';

export const nobody = (): FileError => new FileError('No row of the file is a contact that can be called.');
export const contacts = (count: number): string => `${count} contact${count === 1 ? '' : 's'}`;

export function printSkipped(skipped: ContactImport['skipped']): void {
  for (const { line, reason } of skipped) console.log(`Line ${line} is skipped. ${reason}`);
}

/** Prints what the gateway would make of the file. It needs neither a gateway nor a database. */
export async function preview(
  config: Config,
  campaign: NewCampaign,
  bytes: Buffer,
  encoding?: string,
): Promise<void> {
  // Other commands need not wait for these to load.
  const { readUsable } = await import('../../dialer/import.js');
  const { startSpeech } = await import('../../speech/start.js');
  const speech = startSpeech(config, { clock: systemClock, log: pino({ enabled: false }) });
  const { mode, country = null, message = '', menu = null } = campaign;
  const list = await readUsable({ mode, country, message, menu }, bytes, {
    voice: speech.voice,
    encoding,
  }).finally(() => speech.close());
  console.log(`Read as ${list.format}.`);
  if (list.contacts.length > 0) {
    const zoned = list.contacts.some(({ timeZone }) => timeZone);
    printTable([
      ['LINE', 'NUMBER', ...(zoned ? ['TIME ZONE'] : []), 'MESSAGE'],
      ...list.contacts.map(({ line, number, timeZone = '', message: own }) => [
        String(line),
        number,
        ...(zoned ? [timeZone] : []),
        own || message,
      ]),
    ]);
  }
  printSkipped(list.skipped);
  console.log(
    `Would call ${contacts(list.contacts.length)}, skipped ${list.skipped.length}. Nobody was called.`,
  );
  if (list.contacts.length === 0) throw nobody();
}
