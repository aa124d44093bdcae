/** From a click in Chromium until it hears its own tone, back from the SIP echo. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { chromium, type Browser, type Page } from '@playwright/test';
import { build, type Rolldown } from 'vite';
import { chromiumOptions } from '../../../e2e/lab/browser.js';
import { makeFolder } from '../../../e2e/lab/program.js';
import { tone } from '../../../server/audio/testing/tones.js';
import { writeWav } from '../../../server/audio/wav.js';
import { systemClock, within } from '../../../server/util/clock.js';
import { median, percentile, printTable, ratio } from '../figures.js';
import type { SetUp } from '../page/page.js';
import { titles, type Rig, type SubjectName } from '../rig.js';
import type { Subject } from '../subjects/subject.js';

export interface ClickOptions {
  subjects: SubjectName[];
  clicks: number;
}

const hz = 1000;
/** For the work of loading the page to end. */
const settleMs = 150;
const patienceMs = 10_000;
/** How long before the click the pointer reaches the button. */
const leadsMs = { cold: undefined, touch: 100, hover: 300 };

interface Case {
  name: SubjectName;
  lead: keyof typeof leadsMs;
  widget?: true;
}

const cases: Case[] = [
  { name: 'janus', lead: 'cold' },
  { name: 'janus-pooled', lead: 'cold' },
  { name: 'embedded', lead: 'cold' },
  { name: 'embedded', lead: 'touch' },
  { name: 'embedded', lead: 'hover' },
  { name: 'embedded', lead: 'cold', widget: true },
  { name: 'embedded', lead: 'hover', widget: true },
  { name: 'freeswitch', lead: 'cold' },
  { name: 'freeswitch', lead: 'hover' },
];

async function servePage(port: number): Promise<Server> {
  const input = fileURLToPath(new URL('../page/page.ts', import.meta.url));
  const options = { write: false, minify: false, rolldownOptions: { input } };
  const { output } = (await build({
    configFile: false,
    logLevel: 'warn',
    build: options,
  })) as Rolldown.RolldownOutput;
  const html = `<!doctype html><meta charset="utf-8"><body><script type="module">${output[0].code}</script>`;
  const server = createServer((_, response) => response.setHeader('Content-Type', 'text/html').end(html));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server;
}

/** The microphone is a device that plays a file, so that opening it and its audio processing count. */
function launch(): Promise<Browser> {
  const file = join(makeFolder('microphone'), 'tone.wav');
  writeFileSync(file, writeWav(tone(hz, 8000)));
  const { executablePath, args } = chromiumOptions();
  const microphone = ['--use-fake-ui-for-media-stream', `--use-file-for-fake-audio-capture=${file}`];
  return chromium.launch({ executablePath, args: [...args, ...microphone] });
}

/** Each click is the first on a newly loaded page. One that is never heard gives infinity. */
async function click(page: Page, url: string, { access }: Subject, { lead, widget }: Case): Promise<number> {
  await page.mouse.move(600, 600);
  await page.goto(url);
  const setting = { access, hz, widget: widget ?? false };
  const client = await page.evaluateHandle(
    (given) => (globalThis as unknown as { setUp: SetUp }).setUp(given),
    setting,
  );
  const { x, y } = await client.evaluate(({ centre }) => centre);
  await sleep(settleMs);
  if (leadsMs[lead]) await Promise.all([page.mouse.move(x, y), sleep(leadsMs[lead])]);
  return (
    (await within(
      systemClock,
      patienceMs,
      client.evaluate(({ click }) => click()),
    )) ?? Infinity
  );
}

function withAll<T>(
  rig: Rig,
  [name, ...others]: SubjectName[],
  work: (subjects: Map<SubjectName, Subject>) => Promise<T>,
): Promise<T> {
  if (!name) return work(new Map());
  return rig.with(name, async (subject) => {
    // A page's line is given back a moment after the next page asks for one.
    await subject.provide(2);
    return withAll(rig, others, (subjects) => work(subjects.set(name, subject)));
  });
}

export async function measureClicks(rig: Rig, { subjects, clicks }: ClickOptions): Promise<void> {
  const times = new Map(
    cases.filter(({ name }) => subjects.includes(name)).map((each) => [each, [] as number[]]),
  );
  const server = await servePage(rig.pagePort);
  const browser = await launch();
  try {
    const page = await browser.newPage();
    await withAll(rig, subjects, async (running) => {
      // The cases take turns, so that they meet the same noise. The first round warms up, and does not count.
      for (let round = 0; round <= clicks; round++) {
        for (const [each, list] of times) {
          const ms = await click(page, rig.pageOrigin, running.get(each.name)!, each);
          if (round > 0) list.push(ms);
        }
      }
    });
  } finally {
    await browser.close();
    server.close();
  }

  const rows = [...times].map(([each, list]) => ({ ...each, list, ms: median(list) }));
  const [janus] = rows.filter(({ name }) => name.startsWith('janus')).sort((a, b) => a.ms - b.ms);
  printTable(
    `Click to tone in Chromium ${browser.version()}, of ${clicks}. The ratio is to the faster Janus.`,
    [
      ['Gateway', 'Before the click', 'Median', 'Ratio', 'Fastest', 'Slowest'],
      ...rows.map(({ name, widget, lead, list, ms }) => [
        titles[name] + (widget ? ', widget' : ''),
        leadsMs[lead] ? `${lead}, ${leadsMs[lead]} ms` : 'nothing',
        `${ms.toFixed(0)} ms`,
        ratio(ms, janus?.ms),
        ...[0, 1].map((share) => `${percentile(list, share).toFixed(0)} ms`),
      ]),
    ],
  );
}
