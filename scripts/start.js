import { ensureBuilt } from './ensure-built.js';

ensureBuilt();
await import('../bin/ringdown.js');
