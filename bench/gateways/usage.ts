/** What a tree of processes uses, from Linux's /proc. */
import { readdirSync, readFileSync } from 'node:fs';

/** The unit of /proc/PID/stat, which is the same on every kernel (USER_HZ). */
const tickMs = 10;

/** Empty for a process or thread that has just ended. */
function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The fields that follow the name, which may hold spaces: the state is the first. */
const statOf = (path: string): number[] =>
  read(`${path}/stat`)
    .replace(/^.*\) /s, '')
    .split(' ')
    .map(Number);

function withChildren(roots: number[]): number[] {
  const parents = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => [Number(name), statOf(`/proc/${name}`)[1]] as const);
  const all = [...roots];
  for (const pid of all) all.push(...parents.filter(([, parent]) => parent === pid).map(([child]) => child));
  return all;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + (value || 0), 0);

/** User and system time so far, with that of threads and children that have ended. */
export function cpuMs(roots: number[]): number {
  return tickMs * sum(withChildren(roots).flatMap((pid) => statOf(`/proc/${pid}`).slice(11, 15)));
}

/** The sum of resident sizes, in units of 10⁶ bytes. A page that two processes share counts twice. */
export function memoryMb(roots: number[]): number {
  const sizes = withChildren(roots).map((pid) => /VmRSS:\s*(\d+)/.exec(read(`/proc/${pid}/status`))?.[1]);
  return (sum(sizes.map(Number)) * 1024) / 1e6;
}

export interface ThreadUsage {
  cpuMs: number;
  /** How often it was given a core. */
  turns: number;
}

/** By process and kind of thread: threads whose names differ only in a number are added up. */
export function threadUsage(roots: number[]): Map<string, ThreadUsage> {
  const usage = new Map<string, ThreadUsage>();
  for (const pid of withChildren(roots)) {
    const isMedia = read(`/proc/${pid}/cmdline`).includes('media/child');
    const program = isMedia ? 'media' : read(`/proc/${pid}/comm`).trim();
    for (const tid of readdirSync(`/proc/${pid}/task`)) {
      const task = `/proc/${pid}/task/${tid}`;
      const [ns = 0, , turns = 0] = read(`${task}/schedstat`).split(' ').map(Number);
      const thread = tid === String(pid) ? 'main' : read(`${task}/comm`).replace(/[\s\d]+$/, '');
      const name = `${program}: ${thread}`;
      const before = usage.get(name) ?? { cpuMs: 0, turns: 0 };
      usage.set(name, { cpuMs: before.cpuMs + ns / 1e6, turns: before.turns + turns });
    }
  }
  return usage;
}
