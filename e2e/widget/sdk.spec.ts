import { execFile } from 'node:child_process';
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { projectRoot } from '../lab/gateway.js';
import { hearEachOther, test } from '../lab/index.js';
import { makeFolder } from '../lab/program.js';
import { hangUp, Website } from './website.js';

async function run(cwd: string, program: string, ...args: string[]) {
  const failed = (error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`));
  return (await promisify(execFile)(program, args, { cwd }).catch(failed)).stdout.trim();
}

test('the SDK example type-checks, bundles and calls with the packed package and nothing else @once', async ({
  lab,
  gateway,
  desk,
}) => {
  const project = makeFolder('sdk');
  const installed = join(project, 'node_modules/ringdown');
  const tool = (path: string, ...args: string[]) =>
    run(project, process.execPath, join(projectRoot, 'node_modules', path), ...args);
  mkdirSync(installed, { recursive: true });
  const packed = await run(
    projectRoot,
    'npm',
    'pack',
    '--ignore-scripts',
    '--offline',
    '--pack-destination',
    project,
  );
  await run(installed, 'tar', 'xzf', join(project, packed.split('\n').at(-1)!), '--strip-components=1');
  cpSync(join(installed, 'examples/sdk'), project, { recursive: true });
  const strict = ['--strict', '--module', 'preserve', '--target', 'es2022', '--skipDefaultLibCheck'];
  await tool('typescript/bin/tsc', '--noEmit', ...strict, 'main.ts');
  await tool('vite/bin/vite.js', 'build');

  await lab.addLine();
  const website = (await Website.start(lab)).folder(join(project, 'dist'));
  await gateway.api('PATCH', '/sites/default', { origins: [website.origin] });
  const phone = await website.visit();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await hangUp(phone);
  await desk.event('CALL_CLOSED');
  await phone.page.close();
});
