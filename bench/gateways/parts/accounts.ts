/** Registering and refreshing many accounts, and what that does to calls under way. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Kamailio } from '../../../e2e/lab/kamailio.js';
import { printTable } from '../figures.js';
import type { Measurement, Rig } from '../rig.js';
import { memoryMb } from '../usage.js';

export interface AccountsOptions {
  accounts: number[];
  seconds: number;
}

const liveCalls = 10;
/** A fifth of the default, so that a whole round of refreshing fits in the run. */
const grantedSeconds = 60;

/** When the PBX accepted each REGISTER. */
const acceptedAt = (pbx: Kamailio): number[] =>
  pbx.toGateway.all
    .filter(({ status, method }) => status === 200 && method === 'REGISTER')
    .map(({ at }) => at);

function busiestSecond(times: number[]): number {
  let first = 0;
  return times.reduce((most, time, index) => {
    while (times[first]! <= time - 1000) first++;
    return Math.max(most, index - first + 1);
  }, 0);
}

interface Run {
  accounts: number;
  quiet: Measurement;
  registering: Measurement;
  refreshing?: Measurement;
  peakRate: number;
  addedMb: number;
}

function run(rig: Rig, accounts: number, seconds: number, refreshes: boolean): Promise<Run> {
  const work: Parameters<typeof rig.with<Run>>[1] = async (subject, pbx) => {
    await subject.provide(liveCalls);
    const failed = await rig.generator.run('growTo', liveCalls, subject.access);
    if (failed > 0) throw new Error(`${failed} of the live calls did not connect.`);
    await sleep((seconds * 1000) / 3);
    const quiet = await rig.measure(subject, () => sleep((seconds * 1000) / 3));
    const before = memoryMb(subject.pids);
    const registering = await rig.measure(subject, () => subject.provide(liveCalls + accounts));
    const addedMb = memoryMb(subject.pids) - before;
    const peakRate = busiestSecond(acceptedAt(pbx));
    // An account refreshes within four fifths of its time.
    const refreshing = refreshes ? await rig.measure(subject, () => sleep(grantedSeconds * 800)) : undefined;
    const times = acceptedAt(pbx).length;
    if (refreshes && times < 2 * accounts) throw new Error(`Only ${times - accounts} accounts refreshed.`);
    return { accounts, quiet, registering, refreshing, peakRate, addedMb };
  };
  return rig.with('embedded', work, { maxExpires: grantedSeconds });
}

export async function measureAccounts(rig: Rig, { accounts, seconds }: AccountsOptions): Promise<void> {
  const runs: Run[] = [];
  for (const count of accounts) runs.push(await run(rig, count, seconds, count === accounts.at(-1)));
  printTable('Accounts, from the start of their import until all are registered', [
    ['Accounts', 'Time', 'Most in a second', 'CPU an account', 'Memory an account'],
    ...runs.map(({ accounts, quiet, registering, peakRate, addedMb }) => [
      accounts,
      `${registering.seconds.toFixed(1)} s`,
      peakRate,
      `${(((registering.cpu - quiet.cpu) * registering.seconds) / accounts).toFixed(2)} ms`,
      `${((addedMb * 1000) / accounts).toFixed(0)} kB`,
    ]),
  ]);
  const { quiet, registering, refreshing } = runs.at(-1)!;
  const phases = { Before: quiet, 'While they register': registering, 'While they refresh': refreshing! };
  printTable(`${liveCalls} live calls beside ${accounts.at(-1)} accounts`, [
    ['', 'Packets', 'Lost', 'Delay, median', 'Delay, 99%'],
    ...Object.entries(phases).map(([phase, { sent, lostPercent, medianMs, p99Ms }]) => [
      phase,
      sent,
      `${lostPercent.toFixed(3)}%`,
      `${medianMs.toFixed(1)} ms`,
      `${p99Ms.toFixed(1)} ms`,
    ]),
  ]);
}
