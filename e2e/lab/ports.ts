import { existsSync, readFileSync } from 'node:fs';

/** The machine's address in the lab's network, for what must not be loopback. */
export const labAddress = '10.77.0.1';

// Each worker has a block of its own below the ports that Linux gives out by itself.
const blockSize = 2400;
const worker = Number(process.env.TEST_PARALLEL_INDEX ?? 0);
const first = 10_000 + worker * blockSize;
const keptSize = 800;

if (first + blockSize > 32_768) throw new Error('The lab has ports for nine workers at most.');

/** Every UDP port that is bound, and every TCP port that listens. */
export function busyPorts() {
  const tables = ['udp', 'udp6', 'tcp', 'tcp6'].filter((name) => existsSync(`/proc/net/${name}`));
  return tables.flatMap((name) => {
    const rows = readFileSync(`/proc/net/${name}`, 'utf8').matchAll(/^ *\d+: \w+:(\w+) \S+ (\w+)/gm);
    const busy = [...rows].filter(([, , state]) => name.startsWith('udp') || state === '0A');
    return busy.map(([, port]) => parseInt(port, 16));
  });
}

/** Goes round its ports, and passes over any that a program still holds from the last round or worker. */
function dispenser(start: number, size: number, goesRound: boolean) {
  let next = start;
  return (count = 1) => {
    const busy = busyPorts();
    for (let rounds = 0; rounds < (goesRound ? 2 : 1); rounds++, next = start) {
      for (; next + count <= start + size; next += 2) {
        const port = next;
        if (busy.some((taken) => taken >= port && taken < port + count)) continue;
        next += count + (count % 2);
        return port;
      }
    }
    throw new Error(`This worker has no ${count} free ports in a row.`);
  };
}

/** The first of `count` ports in a row, an even one, for the length of one test. */
export const takePorts = dispenser(first + keptSize, blockSize - keptSize, true);

/** The same, for as long as the worker lives. */
export const keepPorts = dispenser(first, keptSize, false);
