import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isBuilt, parts, root } from './sources.js';

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);

function isInstalled() {
  const { packages } = JSON.parse(read(join(root, 'package-lock.json')));
  return Object.entries(packages).every(([folder, { version, optional }]) => {
    if (!folder || optional) return true;
    return JSON.parse(read(join(root, folder, 'package.json')) ?? '{}').version === version;
  });
}

function run(command) {
  const { status } = spawnSync(command, { cwd: root, stdio: 'inherit', shell: true });
  if (status !== 0) {
    console.error(`"${command}" failed; its output is above.`);
    process.exit(1);
  }
}

/** Installs and builds whatever is missing or out of date. Needs only Node itself. */
export function ensureBuilt() {
  if (!isInstalled()) {
    console.log('Installing dependencies…');
    run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
  }
  const stale = parts.filter((part) => !isBuilt(part));
  if (stale.length > 0) {
    console.log('Building…');
    run(`npm run --silent build -- ${stale.join(' ')}`);
  }
}
