import { rmSync, writeFileSync } from 'node:fs';
import { build } from 'vite';
import { buildWidget } from '../client/widget/build.js';
import { buildSdk } from './build-sdk.js';
import { buildServer } from './build-server.js';
import { buildStamp, root, sourceDigest } from './sources.js';

process.chdir(root);
const digest = sourceDigest();
rmSync('dist', { recursive: true, force: true });

const sdk = buildSdk();
await buildServer();
await build({ configFile: 'vite.config.js', logLevel: 'warn' });
await build({ configFile: 'client/admin/vite.config.js', logLevel: 'warn' });
await buildWidget();
await sdk;
writeFileSync(buildStamp, digest);
