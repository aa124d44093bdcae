import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'vite';
import { buildWidget } from '../client/widget/build.js';
import { buildStamp, root, sourceDigest } from './sources.js';

process.chdir(root);
const digest = sourceDigest();
rmSync('dist', { recursive: true, force: true });

// `npm run typecheck` checks the types; leaving that out here makes the first start quicker.
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
for (const project of ['tsconfig.server.json', 'client/sdk/tsconfig.build.json']) {
  execFileSync(process.execPath, [tsc, '-p', project, '--noCheck'], { stdio: 'inherit' });
}
await build({ configFile: 'vite.config.js', logLevel: 'warn' });
await build({ configFile: 'client/admin/vite.config.js', logLevel: 'warn' });
await buildWidget();
writeFileSync(buildStamp, digest);
