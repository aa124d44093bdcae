/** The figures of docs/cluster.md: `CLUSTER_ACCOUNTS=5000 npm run test:e2e -- e2e/cluster/measure`. */
import { expect, until } from '../lab/index.js';
import { test } from './rig.js';

const count = Number(process.env.CLUSTER_ACCOUNTS);

if (count) {
  test('how long accounts take to be shared out, to move and to come back', async ({ lab, rig }) => {
    test.setTimeout(300_000);
    const pbx = await lab.ownPbx({ untraced: true });
    const a = await rig.start('a');
    const single = await lab.addLine({ pool: 'single' });
    const site = await a.addSite({ pool: 'single' });
    const free = async () => (await lab.gateway.list('/pools')).find(({ id }) => id === 'default').lines.free;
    const timed = async (work: () => Promise<unknown>) => {
      const start = performance.now();
      await work();
      return Math.round(performance.now() - start);
    };
    const freeAre = (test: (free: number) => boolean) =>
      until('the lines', async () => test(await free()), 120_000);

    const passwords = Array.from({ length: count }, (_, index) => pbx.passwordOf(`${100_000 + index}`));
    const range = { first: '100000', last: `${100_000 + count - 1}`, domain: pbx.domain, passwords };
    await a.api('POST', '/accounts/range', range);
    await freeAre((free) => free === count);
    const b = await rig.start('b');
    const shares = async () => (await b.list('/gateways')).map(({ lines }) => lines.free);
    const evenMs = await timed(() =>
      until('even shares', async () => Math.min(...(await shares())) >= count / 2 - 20, 120_000),
    );

    const moves = [];
    for (let move = 0; move < 21; move++) {
      const visitor = await rig.visitor(move % 2 ? a : b, { site });
      moves.push(await timed(async () => expect(await visitor.leased()).toBe(single.username)));
      await visitor.leave();
    }

    lab.gateway = b;
    const backMs = await timed(async () => {
      await a.program.kill();
      await freeAre((free) => free < count);
      await freeAre((free) => free === count);
    });
    console.log({ count, evenMs, medianMoveMs: moves.sort((x, y) => x - y)[10], backMs });
  });
}
