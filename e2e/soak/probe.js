/** Preloaded into the gateway and its children. On SIGUSR2 each collects its garbage and reports what is left. */
import { readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';

const file = join(process.env.SOAK_FOLDER, `${process.pid}`);

function report() {
  const { rss, heapUsed, external } = process.memoryUsage();
  const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
  const descriptors = readdirSync('/proc/self/fd').length;
  writeFileSync(`${file}.draft`, JSON.stringify({ rss, heap: heapUsed + external, timers, descriptors }));
  renameSync(`${file}.draft`, file);
}

if (isMainThread) {
  writeFileSync(file, '');
  process.on('SIGUSR2', () => {
    globalThis.gc();
    // Native objects are freed by finalizers, after the collection.
    setTimeout(() => report(globalThis.gc()), 200);
  });
}
