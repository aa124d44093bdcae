import type { Gateway } from '../lab/gateway.js';
import { hearEachOther } from '../lab/index.js';
import type { Lab } from '../lab/lab.js';

/** A new line, with a browser on it that talks to a party who waits for its BYE. */
export async function liveCall(lab: Lab) {
  const line = await lab.addLine();
  const [phone, peer] = await Promise.all([lab.phone(), lab.sipp((s) => s.answer().accept('BYE'))]);
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  return { line, phone, peer };
}

/** Runs `ringdown` to its end. */
export async function runCommand(gateway: Gateway, ...args: Parameters<Gateway['run']>) {
  const program = gateway.run(...args);
  return { code: await program.exited, output: program.output };
}

/** Every item of a list, over all its pages. */
export async function everyItem(gateway: Gateway, path: string) {
  const items: any[] = [];
  for (let after = ''; ;) {
    const { items: page, next } = await gateway.api('GET', `${path}?limit=1000${after}`);
    items.push(...page);
    if (!next) return items;
    after = `&after=${next}`;
  }
}

/** One write of each sort: in a transaction, sealed with the key, and as a single statement. */
export const writes = [
  { path: '/sites', key: 'id', body: (id: string) => ({ id }) },
  {
    path: '/accounts',
    key: 'username',
    body: (username: string) => ({ username, password: 'unused', domain: '127.0.0.1:9', enabled: false }),
  },
  { path: '/tokens', key: 'name', body: (name: string) => ({ name }) },
];

/** The names that `writes` have given to what is stored. */
export async function storedNames(gateway: Gateway) {
  const lists = writes.map(async ({ path, key }) =>
    (await everyItem(gateway, path)).map((item) => item[key]),
  );
  return (await Promise.all(lists)).flat();
}
