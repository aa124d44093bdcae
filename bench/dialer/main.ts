/** `npm run bench:dialer [-- pacing|import]`: the named part, or both. docs/pacing.md has the method. */
import { parseArgs } from 'node:util';
import { ensureBuilt } from '../../scripts/ensure-built.js';
import { isolated, runIsolated } from '../../scripts/isolate.js';
import { benchPacing, isRate } from './pacing.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rates: { type: 'string', default: 'steady,doubling' },
    agents: { type: 'string', default: '5,10,50' },
    // The pacer's constants were chosen on seeds 1 to 40.
    seed: { type: 'string', default: '1001' },
    runs: { type: 'string' },
    hours: { type: 'string', default: '8' },
    sigma: { type: 'string', default: '0.6' },
  },
});
const rates = values.rates.split(',');
const teams = values.agents.split(',').map(Number);
const [firstSeed, hours, talkSigma] = [values.seed, values.hours, values.sigma].map(Number);
const runs = values.runs ? Number(values.runs) : undefined;
const parts = positionals.length > 0 ? positionals : ['pacing', 'import'];
const understood =
  [...teams, firstSeed, runs ?? 1].every((number) => Number.isInteger(number) && number > 0) &&
  [hours, talkSigma].every((number) => Number.isFinite(number) && number > 0) &&
  parts.every((part) => part === 'pacing' || part === 'import');
if (!understood || !rates.every(isRate)) {
  console.error(
    'Usage: npm run bench:dialer -- [pacing|import] [--rates steady,doubling] [--agents N,N] [--seed N] [--runs N] [--hours N] [--sigma N]',
  );
  process.exit(1);
}

let met = !parts.includes('pacing') || benchPacing({ rates, teams, firstSeed, runs, hours, talkSigma });
if (parts.includes('import')) {
  ensureBuilt();
  const again = [process.execPath, ...process.execArgv, process.argv[1], 'import'];
  if (isolated(again) === again) met = (await (await import('./import.js')).benchImport()) && met;
  else met = runIsolated(again) === 0 && met;
}
process.exit(met ? 0 : 1);
