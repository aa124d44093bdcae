/** `npm run soak`. docs/operations.md gives the method and the last figures. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cleanup } from 'node-datachannel';
import type { Gateway } from '../lab/gateway.js';
import { expect, takePorts, test, until } from '../lab/index.js';
import { busyPorts } from '../lab/ports.js';
import { makeFolder } from '../lab/program.js';
import { Caller } from './caller.js';
import { endings, startFarEnds } from './endings.js';

const total = Number(process.env.SOAK_CALLS);
const atOnce = 24;
/** Two for each caller, and those that wait for a closed page to come back. */
const lineCount = 80;
/** A SIP transaction is remembered for 32 s (RFC 3261 §17). */
const settleMs = 34_000;
/** The limits keep each outgoing call's start and end for a day. */
const heapBytesPerCall = 600;
const residentBytesPerCall = 4000;
const noise = { heap: 2e6, rss: 30e6, timers: 3 };

/** The shares, shuffled by a stride that has no factor in common with their sum. */
const deck = Object.entries(endings).flatMap(([name, [share]]) => Array<string>(share).fill(name));
const endingOf = (call: number) => deck[(call * 37) % deck.length];

async function makeCall(gateway: Gateway, ending: string) {
  const visitors: Caller[] = [];
  const another = async (): Promise<[Caller, string]> => {
    const visitor = await Caller.arrive(gateway.url);
    visitors.push(visitor);
    return [visitor, await visitor.leased()];
  };
  try {
    await endings[ending][1]({ caller: (await another())[0], gateway, another });
  } finally {
    await Promise.all(visitors.map((visitor) => visitor.leave()));
  }
}

/** Summed over the gateway's processes, each of which has announced itself in `folder`. */
async function measure(folder: string) {
  const sum = { rss: 0, heap: 0, timers: 0, descriptors: 0 };
  for (const pid of readdirSync(folder).filter((pid) => existsSync(`/proc/${pid}`))) {
    writeFileSync(join(folder, pid), '');
    process.kill(Number(pid), 'SIGUSR2');
    const report = JSON.parse(await until(`process ${pid}`, () => readFileSync(join(folder, pid), 'utf8')));
    for (const key of Object.keys(sum)) sum[key] += report[key];
  }
  return { ...sum, ports: busyPorts().length };
}

test.use({ settings: 'later' });
test.afterAll(() => cleanup());

test(`${total} calls with mixed endings leave nothing growing`, async ({ lab, servers }) => {
  test.setTimeout(300_000 + total * 300);
  const [folder, rtp] = [makeFolder('probe'), takePorts(400)];
  const gateway = await lab.startGateway({
    RINGDOWN_LOG_LEVEL: 'warn',
    RINGDOWN_RTP_PORTS: `${rtp}-${rtp + 399}`,
    NODE_OPTIONS: `--expose-gc --import ${new URL('probe.js', import.meta.url)}`,
    SOAK_FOLDER: folder,
  });
  const limits = { callsPerHourPerAddress: 1e6, minutesPerDay: 1e6 };
  await gateway.api('PATCH', '/sites/default', { limits });
  await gateway.api('PATCH', '/pools/default', { restSeconds: 0 });
  await startFarEnds(lab);
  for (let count = 0; count < lineCount; count++) await lab.addLine({ dtmf: 'info', registerSeconds: 3600 });

  const failures: string[] = [];
  const samples = [];
  let made = 0;
  // The first fifth warms up caches and the compiler.
  for (const goal of [0.2, 0.6, 1].map((part) => Math.round(total * part))) {
    const [from, started] = [made, Date.now()];
    const keepCalling = async () => {
      while (made < goal && failures.length < 20) {
        const ending = endingOf(made++);
        await makeCall(gateway, ending).catch((error) => failures.push(`${ending}: ${error.message}`));
      }
    };
    await Promise.all(Array.from({ length: atOnce }, keepCalling));
    const perSecond = Math.round((made - from) / ((Date.now() - started) / 1000));
    expect(failures.slice(0, 3)).toEqual([]);
    await gateway.expectNothingLeft();
    await sleep(settleMs);
    const { leases, visits, calls, dialogs, endpoints } = await gateway.status();
    const channels = (await servers.freeswitch?.channels()) ?? 0;
    const open = leases + visits + calls + dialogs + endpoints + channels;
    samples.push({ calls: made, perSecond, open, ...(await measure(folder)) });
    const { heap, rss, ...counts } = samples.at(-1);
    console.log(
      JSON.stringify({ ...counts, heapMB: +(heap / 1e6).toFixed(1), residentMB: Math.round(rss / 1e6) }),
    );
    expect(open).toBe(0);
  }

  const [first, last] = [samples[0], samples.at(-1)];
  const growth = (key: string) => last[key] - first[key];
  expect.soft(growth('ports'), 'ports').toBeLessThanOrEqual(0);
  expect.soft(growth('descriptors'), 'descriptors').toBeLessThanOrEqual(0);
  expect.soft(growth('timers'), 'timers').toBeLessThanOrEqual(noise.timers);
  expect.soft(growth('heap'), 'heap').toBeLessThan(noise.heap + growth('calls') * heapBytesPerCall);
  expect.soft(growth('rss'), 'resident').toBeLessThan(noise.rss + growth('calls') * residentBytesPerCall);
  expect(gateway.log, 'warnings and errors').toBe('');
});
