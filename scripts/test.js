/** `npm test`, and with `--freeswitch-only`, `npm run test:freeswitch`. Other arguments go to Playwright. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureBuilt } from './ensure-built.js';
import { runIsolated } from './isolate.js';
import { root } from './sources.js';
import { ensureSystemPackages, isPresent } from './system-packages.js';
import { makeTrialInstalls } from './trial-installs.js';

const freeswitchOnly = process.argv.includes('--freeswitch-only');
const chosen = process.argv.slice(2).filter((arg) => arg !== '--freeswitch-only');
const absent = ['freeswitch', 'drachtio'].filter((name) => !isPresent(name)).join(' and ');
if (freeswitchOnly && absent) {
  console.error(`Cannot test the FreeSWITCH engine: ${absent} not found on PATH. See docs/testing.md.`);
  process.exit(1);
}

process.chdir(root);
ensureBuilt();
if (!ensureSystemPackages()) process.exit(1);

const reports = mkdtempSync(join(tmpdir(), 'ringdown-test-'));
const reportFile = join(reports, 'report.json');
const summary = [];
const total = { passed: 0, failed: 0 };

/** `run` gives an exit code, and `count` reads [passed, failed] from the runner's report. */
function stage(name, run, count = () => [0, 0]) {
  console.log(`\n── ${name}`);
  rmSync(reportFile, { force: true });
  const start = Date.now();
  const code = run();
  const [passed, failed] = existsSync(reportFile) ? count(JSON.parse(readFileSync(reportFile))) : [0, 0];
  total.passed += passed;
  // A stage can fail with no test failing, and the last line must still say so.
  total.failed += code === 0 ? failed : Math.max(failed, 1);
  const tests = passed + failed ? `, ${passed} of ${passed + failed} tests` : '';
  summary.push(
    `${name}: ${code === 0 ? 'ok' : 'FAILED'}${tests}, ${Math.round((Date.now() - start) / 1000)} s`,
  );
}

const npmRun = (script) => spawnSync(`npm run --silent ${script}`, { stdio: 'inherit', shell: true }).status;

function endToEnd(engine) {
  const playwright = [process.execPath, 'node_modules/@playwright/test/cli.js', 'test'];
  const args = [`--project=${engine}`, '--reporter=list,json', `--output=test-results/${engine}`];
  stage(
    `End to end, ${engine}`,
    () => runIsolated([...playwright, ...args, ...chosen], { PLAYWRIGHT_JSON_OUTPUT_FILE: reportFile }),
    ({ stats }) => [stats.expected, stats.unexpected + stats.flaky],
  );
}

if (!freeswitchOnly) {
  stage('Linter', () => npmRun('lint'));
  stage('Type check', () => npmRun('typecheck'));
  const vitest = [process.execPath, 'node_modules/vitest/vitest.mjs', 'run'];
  stage(
    'Unit tests',
    () => runIsolated([...vitest, '--reporter=default', '--reporter=json', `--outputFile=${reportFile}`]),
    (report) => [report.numPassedTests, report.numFailedTests],
  );
  stage('Trial installs', makeTrialInstalls);
  endToEnd('embedded');
}
if (absent) summary.push(`End to end, freeswitch: skipped, ${absent} not found on PATH`);
else endToEnd('freeswitch');

rmSync(reports, { recursive: true });
console.log(`\n${summary.join('\n')}\n\n${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed ? 1 : 0;
