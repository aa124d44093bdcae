import { readFileSync } from 'node:fs';

const LOAD_MS = 2000;

/**
 * The main thread's time on a core. It relays every packet, so it fills up long before the library's threads do.
 * Only Linux tells them apart; elsewhere this is the whole process's time.
 */
function busyMs(): number {
  try {
    const ns = parseInt(readFileSync('/proc/thread-self/schedstat', 'latin1'));
    if (ns > 0) return ns / 1e6;
  } catch {
    // There is no such file.
  }
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Tells of the share of a core in use. It leaves out small changes, so that a steady process lets the gateway sleep. */
export function watchLoad(changed: (load: number) => void): void {
  const read = (): { busy: number; at: number } => ({ busy: busyMs(), at: performance.now() });
  let last = read();
  let told = 0;
  setInterval(() => {
    const now = read();
    const load = (now.busy - last.busy) / (now.at - last.at);
    last = now;
    if (Math.abs(load - told) > 0.05) changed((told = load));
  }, LOAD_MS);
}
