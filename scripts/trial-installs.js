import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './sources.js';

const npm = (cwd, ...args) =>
  spawnSync('npm', [...args, '--loglevel=error'], { cwd, stdio: 'inherit' }).status;

/** Installs Ringdown as a user would, for e2e/calls/installed.spec.ts to call with. Returns an exit code. */
export function makeTrialInstalls() {
  const folder = (process.env.LAB_INSTALLS = mkdtempSync(join(tmpdir(), 'ringdown-installs-')));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  if (npm(root, 'pack', '--ignore-scripts', '--pack-destination', folder) !== 0) return 1;

  const sources = { package: join(folder, readdirSync(folder)[0]) };
  if (existsSync(join(root, '.git'))) sources.git = `git+${pathToFileURL(root)}`;
  for (const [name, source] of Object.entries(sources)) {
    const project = join(folder, name);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{}');
    if (npm(project, 'install', source, '--prefer-offline', '--no-audit', '--no-fund') !== 0) return 1;
  }
  return 0;
}
