import { setImmediate } from 'node:timers/promises';

const sliceLength = 200;

/** Maps the items a few at a time, and lets calls be served in between. */
export async function mapInSlices<T, U>(items: readonly T[], map: (item: T) => U): Promise<U[]> {
  const results: U[] = [];
  for (const item of items) {
    if (results.push(map(item)) % sliceLength === 0) await setImmediate();
  }
  return results;
}
