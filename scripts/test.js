/** `npm test`, and with `--freeswitch-only`, `npm run test:freeswitch`. Other arguments go to Playwright. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureBuilt } from './ensure-built.js';
import { isolated, searchPath } from './isolate.js';
import { root } from './sources.js';
import { ensureSystemPackages, isPresent } from './system-packages.js';

const freeswitchOnly = process.argv.includes('--freeswitch-only');
const ownFlags = process.argv.filter((arg) =>
  ['--freeswitch-only', '--embedded-only', '--git-install'].includes(arg),
);
const chosen = process.argv.slice(2).filter((arg) => !ownFlags.includes(arg));
const absent = ['freeswitch', 'drachtio'].filter((name) => !isPresent(name)).join(' and ');
if (freeswitchOnly && absent) {
  console.error(`Cannot test the FreeSWITCH engine: ${absent} not found on PATH. See docs/testing.md.`);
  process.exit(1);
}

process.chdir(root);
ensureBuilt();
if (!ensureSystemPackages()) process.exit(1);

const scratch = mkdtempSync(join(tmpdir(), 'ringdown-test-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const installs = join(scratch, 'installs');
const summary = [];
const total = { passed: 0, failed: 0 };

/**
 * `count` reads [passed, failed] from the runner's `report`.
 * Stages that run side by side are not `live`: each prints its output when it ends.
 */
async function stage(name, [program, ...args], { report, count, live, env } = {}) {
  const start = Date.now();
  const heading = `\n── ${name}`;
  if (live) console.log(heading);
  const stdio = live ? 'inherit' : ['ignore', 'pipe', 'pipe'];
  const child = spawn(program, args, { stdio, env: { ...process.env, PATH: searchPath, ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream?.setEncoding('utf8').on('data', (text) => (output += text));
  const [code] = await once(child, 'close');
  if (!live) console.log(`${heading}\n${output}`.trimEnd());

  const [passed, failed] = report && existsSync(report) ? count(JSON.parse(readFileSync(report))) : [0, 0];
  total.passed += passed;
  // A stage can fail with no test failing, and the last line must still say so.
  total.failed += code === 0 ? failed : Math.max(failed, 1);
  const tests = passed + failed ? `, ${passed} of ${passed + failed} tests` : '';
  summary.push(
    `${name}: ${code === 0 ? 'ok' : 'FAILED'}${tests}, ${Math.round((Date.now() - start) / 1000)} s`,
  );
}

const node = (...args) => [process.execPath, ...args];
const npmRun = (script) => node(process.env.npm_execpath, 'run', '--silent', script);

function unitTests() {
  const report = join(scratch, 'unit.json');
  const vitest = node(
    'node_modules/vitest/vitest.mjs',
    'run',
    '--reporter=default',
    '--reporter=json',
    `--outputFile=${report}`,
  );
  return stage('Unit tests', isolated(vitest), {
    report,
    count: (json) => [json.numPassedTests, json.numFailedTests],
  });
}

function endToEnd(engine) {
  const report = join(scratch, `${engine}.json`);
  const args = [`--project=${engine}`, '--reporter=list,json', `--output=test-results/${engine}`, ...chosen];
  return stage(
    `End to end, ${engine}`,
    isolated(node('node_modules/@playwright/test/cli.js', 'test', ...args)),
    {
      report,
      count: ({ stats }) => [stats.expected, stats.unexpected + stats.flaky],
      live: true,
      env: { PLAYWRIGHT_JSON_OUTPUT_FILE: report, LAB_INSTALLS: installs },
    },
  );
}

if (!freeswitchOnly) {
  console.log('Linting, checking types, running unit tests and making trial installs…');
  await Promise.all([
    stage('Linter', npmRun('lint')),
    stage('Type check', npmRun('typecheck')).then(unitTests),
    stage('Trial installs', node('scripts/trial-installs.js', installs, ...ownFlags)),
  ]);
  await endToEnd('embedded');
}
if (absent) summary.push(`End to end, freeswitch: skipped, ${absent} not found on PATH`);
else if (ownFlags.includes('--embedded-only')) summary.push('End to end, freeswitch: skipped, as asked');
else await endToEnd('freeswitch');

console.log(`\n${summary.join('\n')}\n\n${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed ? 1 : 0;
