/** Installs Ringdown as a user would, under the given folder, for e2e/calls/installed.spec.ts to call with. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './sources.js';

function npm(cwd, ...args) {
  if (spawnSync('npm', [...args, '--loglevel=error'], { cwd, stdio: 'inherit' }).status !== 0)
    process.exit(1);
}

const folder = process.argv[2];
mkdirSync(folder);
npm(root, 'pack', '--ignore-scripts', '--pack-destination', folder);

// An install from git fetches and builds everything again, which takes minutes.
const sources = { package: join(folder, readdirSync(folder)[0]) };
if (process.argv.includes('--git-install')) sources.git = `git+${pathToFileURL(root)}`;
for (const [name, source] of Object.entries(sources)) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  npm(project, 'install', source, '--prefer-offline', '--no-audit', '--no-fund');
}
