/** `npm run test:e2e -- [Playwright's arguments]`: chosen specs, on the embedded engine unless one is named. */
import { ensureBuilt } from './ensure-built.js';
import { runIsolated } from './isolate.js';
import { root } from './sources.js';

process.chdir(root);
ensureBuilt();
const args = process.argv.slice(2);
if (!args.some((arg) => arg.startsWith('--project'))) args.push('--project=embedded');
process.exit(runIsolated([process.execPath, 'node_modules/@playwright/test/cli.js', 'test', ...args]));
