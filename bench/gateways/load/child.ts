/** The load generator's process: every caller, and every call's far end, on one clock. */
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock, within } from '../../../server/util/clock.js';
import { messageOf } from '../../../server/util/errors.js';
import type { Access } from '../subjects/subject.js';
import { Caller } from './caller.js';
import { FarEnd } from './far-end.js';
import { Traffic, type Quality } from './traffic.js';

const callGapMs = 30;
const connectMs = 15_000;
/** A packet that takes longer counts as lost. */
const latestMs = 500;

const traffic = new Traffic();
const farEnd = await FarEnd.open(traffic);
const callers: Caller[] = [];

async function place(access: Access): Promise<boolean> {
  const caller = new Caller(traffic);
  const heard = caller.call(access, callers.push(caller) - 1).then(() => true);
  return (await within(systemClock, connectMs, heard)) ?? false;
}

const commands = {
  farEndPort: (): number => farEnd.port,

  /** Resolves to how many of the further calls did not connect. */
  async growTo(calls: number, access: Access): Promise<number> {
    const outcomes: Promise<boolean>[] = [];
    while (callers.length < calls) {
      outcomes.push(place(access).catch((error: unknown) => (console.error(messageOf(error)), false)));
      await sleep(callGapMs);
    }
    return (await Promise.all(outcomes)).filter((connected) => !connected).length;
  },

  openWindow: (): void => traffic.openWindow(),

  async closeWindow(): Promise<Quality> {
    traffic.closeWindow();
    await sleep(latestMs);
    return traffic.quality;
  },

  async hangUp(): Promise<void> {
    for (const caller of callers.splice(0)) caller.close();
    await farEnd.dropAll();
  },
};

export type Commands = typeof commands;

process.on('message', async ({ command, args }: { command: keyof Commands; args: unknown[] }) => {
  const run = commands[command] as (...values: unknown[]) => unknown;
  process.send!({ value: await run(...args) });
});
// An orderly exit can hang in the library's threads.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.send!({});
