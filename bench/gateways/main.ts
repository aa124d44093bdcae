/** `npm run bench`: Ringdown beside Janus. docs/performance.md has the method. */
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { findProgram } from '../../e2e/lab/program.js';
import { measureAccounts } from './parts/accounts.js';
import { measureCalls } from './parts/calls.js';
import { measureClicks } from './parts/click.js';
import { Rig, titles, type SubjectName } from './rig.js';

const usage = `npm run bench -- [--part click,calls,accounts] [--gateway ${Object.keys(titles).join()}]
  [--clicks 20] [--calls 10,100,200] [--accounts 500,5000] [--seconds 10]`;

function refuse(problem: string): never {
  console.error(`${problem}\n\n${usage}`);
  process.exit(2);
}

function readFlags(): Record<string, string | undefined> {
  const names = ['part', 'gateway', 'clicks', 'calls', 'accounts', 'seconds'];
  try {
    return parseArgs({ options: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) }).values;
  } catch (error) {
    return refuse((error as Error).message);
  }
}

if (process.argv.includes('--help')) {
  console.log(usage);
  process.exit();
}
const flags = readFlags();

function counts(flag: string, usual: string, most: number): number[] {
  const values = (flags[flag] ?? usual).split(',').map(Number);
  if (values.every((value) => Number.isInteger(value) && value > 0 && value <= most))
    return values.sort((a, b) => a - b);
  return refuse(`--${flag} takes whole numbers from 1 to ${most}.`);
}

function chosen<T extends string>(flag: string, all: T[], usual = all): T[] {
  const given = flags[flag]?.split(',');
  const unknown = given?.find((name) => !all.includes(name as T));
  if (unknown !== undefined) refuse(`--${flag} has no "${unknown}".`);
  return given ? all.filter((name) => given.includes(name)) : usual;
}

const names = Object.keys(titles) as SubjectName[];
const hasFreeSwitch = Boolean(findProgram('freeswitch') && findProgram('drachtio'));
const present = names.filter((name) => name !== 'freeswitch' || hasFreeSwitch);
const subjects = chosen('gateway', names, present);
const [seconds = 0] = counts('seconds', '10', 600);
const [clicks = 0] = counts('clicks', '20', 200);
const calls = counts('calls', '10,100,200', 700);
const accounts = counts('accounts', '500,5000', 10_000);
const parts = {
  click: (rig: Rig) => measureClicks(rig, { subjects, clicks }),
  calls: (rig: Rig) => measureCalls(rig, { subjects, calls, seconds }),
  accounts: (rig: Rig) => measureAccounts(rig, { accounts, seconds }),
};
const wanted = chosen('part', Object.keys(parts) as (keyof typeof parts)[]);
if (subjects.some((name) => name.startsWith('janus')) && !findProgram('janus'))
  refuse("Janus is not on PATH. Install Debian's package janus, or leave it out with --gateway.");

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
if (!hasFreeSwitch) console.log('FreeSWITCH and drachtio are not on PATH, so that engine is left out.');
const rig = await Rig.start();
try {
  for (const part of wanted) await parts[part](rig);
} finally {
  rig.generator.stop();
}
console.log(`\nThe run took ${process.uptime().toFixed(0)} s.`);
