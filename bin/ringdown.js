#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';

// Loading grows the heap by far more than a running gateway needs, so this comes first.
setFlagsFromString('--optimize-for-size');
await import('../dist/server/main.js');
