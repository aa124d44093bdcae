import { ensureBuilt } from './ensure-built.js';

// npm passes SIGTERM on to its shell. Debian's then dies alone, and would leave the gateway running.
const shell = process.ppid;
const watch = setInterval(() => {
  if (process.ppid === shell || !process.env.npm_lifecycle_event) return;
  clearInterval(watch);
  process.kill(process.pid, 'SIGTERM');
}, 500).unref();

ensureBuilt();
await import('../bin/ringdown.js');
