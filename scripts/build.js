import { rmSync, writeFileSync } from 'node:fs';
import { build } from 'vite';
import { buildServer } from './build-server.js';
import { buildStamp, root, sourceDigest } from './sources.js';

process.chdir(root);
const digest = sourceDigest();
rmSync('dist', { recursive: true, force: true });

await buildServer();
await build({ configFile: 'vite.config.js', logLevel: 'warn' });
await build({ configFile: 'client/admin/vite.config.js', logLevel: 'warn' });
writeFileSync(buildStamp, digest);
