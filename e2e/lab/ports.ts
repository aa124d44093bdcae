/** The machine's address in the lab's network, for what must not be loopback. */
export const labAddress = '10.77.0.1';

// Each worker has a block of its own below the ports that Linux gives out by itself.
const blockSize = 2400;
const worker = Number(process.env.TEST_PARALLEL_INDEX ?? 0);
const first = 10_000 + worker * blockSize;
const keptSize = 800;
let kept = 0;
let lent = 0;

if (first + blockSize > 32_768) throw new Error('The lab has ports for nine workers at most.');

/** The first of `count` ports in a row, an even one, for the length of one test. */
export function takePorts(count = 1) {
  if (keptSize + lent + count > blockSize) lent = 0;
  const port = first + keptSize + lent;
  lent += count + (count % 2);
  return port;
}

/** The same, for as long as the worker lives. */
export function keepPorts(count = 1) {
  if (kept + count > keptSize) throw new Error('This worker has no ports left to keep.');
  const port = first + kept;
  kept += count + (count % 2);
  return port;
}
