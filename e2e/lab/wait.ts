import { setTimeout as sleep } from 'node:timers/promises';

export const patienceMs = 15_000;

/** Resolves to the first truthy result of `probe`. `what` completes "Gave up waiting for". */
export async function until<T>(
  what: string | (() => string),
  probe: () => T | Promise<T>,
  timeoutMs = patienceMs,
): Promise<NonNullable<T>> {
  const deadline = Date.now() + timeoutMs;
  for (let pause = 10; ; pause = Math.min(pause * 1.5, 100)) {
    const result = await probe();
    if (result) return result;
    if (Date.now() > deadline) {
      throw new Error(`Gave up waiting for ${typeof what === 'string' ? what : what()}`);
    }
    await sleep(pause);
  }
}
