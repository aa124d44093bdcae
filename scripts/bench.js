/** `npm run bench -- [flags]`: the gateways' benchmark, in a network of its own. */
import { ensureBuilt } from './ensure-built.js';
import { runIsolated } from './isolate.js';
import { root } from './sources.js';

if (process.platform !== 'linux') {
  console.error('The benchmark needs Linux, for its network namespace and for /proc.');
  process.exit(1);
}
process.chdir(root);
ensureBuilt();
const node = [process.execPath, '--import', './scripts/load-typescript.js'];
process.exit(runIsolated([...node, 'bench/gateways/main.ts', ...process.argv.slice(2)]));
