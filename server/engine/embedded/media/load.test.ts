import { pbkdf2 } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchLoad } from './load.js';

const schedstat = '/proc/self/schedstat';
const timesThreads = existsSync(schedstat) && parseInt(readFileSync(schedstat, 'latin1')) > 0;

test.runIf(timesThreads)('the load is that of the main thread alone', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const loads: number[] = [];
  const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
  const spend = async (work: () => unknown) => {
    for (const end = cpuMs() + 400; cpuMs() < end;) await work();
    vi.advanceTimersByTime(2000);
  };
  watchLoad((load) => loads.push(load));

  await spend(() => promisify(pbkdf2)('', '', 200_000, 32, 'sha256'));
  expect(loads).toEqual([]);
  await spend(() => undefined);
  expect(loads).toHaveLength(1);
  expect(loads[0]).toBeLessThan(0.3);
});
