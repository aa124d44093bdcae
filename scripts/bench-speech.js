/** `npm run bench:speech`. docs/speech.md has its flags and its method. */
import { ensureBuilt } from './ensure-built.js';
import { runIsolated } from './isolate.js';
import { root } from './sources.js';

process.chdir(root);
ensureBuilt();
const node = [process.execPath, '--import', './scripts/load-typescript.js'];
process.exit(runIsolated([...node, 'bench/speech/main.ts', ...process.argv.slice(2)]));
