/** `npm run build [-- server|client]`: the named parts, or both. */
import { rmSync } from 'node:fs';
import { build } from 'vite';
import { buildWidget } from '../client/widget/build.js';
import { buildSdk } from './build-sdk.js';
import { buildServer } from './build-server.js';
import { markBuilt, parts, root, sourceDigest } from './sources.js';

async function buildClient() {
  const sdk = buildSdk();
  await build({ configFile: 'vite.config.js', logLevel: 'warn' });
  await build({ configFile: 'client/admin/vite.config.js', logLevel: 'warn' });
  await buildWidget();
  await sdk;
}

const builds = {
  server: { run: buildServer, output: ['dist/server'] },
  client: { run: buildClient, output: ['dist/client', 'dist/sdk'] },
};

process.chdir(root);
const named = parts.filter((part) => process.argv.includes(part));
for (const part of named.length > 0 ? named : parts) {
  const digest = sourceDigest(part);
  for (const folder of builds[part].output) rmSync(folder, { recursive: true, force: true });
  await builds[part].run();
  markBuilt(part, digest);
}
