import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { routes } from '../../protocol/api.js';
import { closeCodes } from '../../protocol/socket.js';
import { Admin, desktop, password, setupLink } from '../console/admin.js';
import { expect, hearEachOther, takePorts } from '../lab/index.js';
import { test } from './rig.js';

test('two gateways share accounts, queues, limits, history, webhooks and a console', async ({
  lab,
  rig,
  pbx,
  context,
}, info) => {
  const events: any[] = [];
  const hook = createServer(
    async (request, response) => void (events.push(await json(request)), response.end()),
  );
  const hookPort = takePorts(1);
  await once(hook.listen(hookPort, '127.0.0.1'), 'listening');
  lab.defer(() => hook.close().closeAllConnections());

  const a = await rig.start('a');
  await a.api('POST', '/webhooks', { url: `http://127.0.0.1:${hookPort}/`, events: ['call.ended'] });
  await lab.addLine();
  const [first, desk, otherDesk] = await Promise.all([rig.phone(a), lab.baresip(), lab.baresip()]);
  const line = await lab.addLine();
  await first.call(desk.number);
  const [firstCall] = await a.list('/calls');

  const b = await rig.start('b');
  await test.step('a gateway that starts leaves the live call and its charge alone', async () => {
    expect(await b.list('/calls')).toMatchObject([{ id: firstCall.id, state: 'in-call', gateway: 'a' }]);
    expect(await rig.postgres.query('select open from charges', rig.url)).toEqual([{ open: 1 }]);
    await rig.registeredOn(b, line, 'a');
  });

  const second = await rig.phone(b);
  await test.step("a visitor gets the other gateway's free account, and its incoming calls", async () => {
    await expect(second.line).toContainText(line.username);
    expect(second.received.join()).not.toContain('"waiting"');
    await rig.registeredOn(a, line, 'b');
    expect(await pbx.contacts(line.username)).toHaveLength(1);
    await otherDesk.dial(line.username);
    await second.answer();
    await Promise.all([hearEachOther(second, otherDesk), hearEachOther(first, desk)]);
  });

  await test.step("one console shows both, and hangs up the other's call", async () => {
    const code = (await setupLink(b)).split('=')[1];
    await expect(await context.request.post(`${a.url}/admin/setup`, { data: { code, password } })).toBeOK();
    const admin = new Admin(await context.newPage(), a);
    await admin.page.setViewportSize(desktop);
    await admin.open('/');
    await expect(admin.rows('Gateways')).toHaveText([
      /^a This one.*Ready0 free, 1 leased/,
      /^b .*Ready0 free, 1 leased/,
    ]);
    await expect(admin.rows('Live calls')).toHaveCount(2);
    await admin.page.emulateMedia({ colorScheme: 'dark' });
    await admin.page.setViewportSize({ width: 360, height: 800 });
    await admin.page
      .getByRole('region', { name: 'Gateways' })
      .screenshot({ path: info.outputPath('gateways.png') });
    for (const [name, route] of Object.entries<any>(routes)) {
      if (route.method === 'GET' && !route.path.includes(':') && typeof route.response !== 'string')
        expect(route.response.safeParse(await b.api('GET', route.path)).error, name).toBeUndefined();
    }
    const [incoming] = (await a.api('GET', '/overview')).calls;
    expect((await a.api('GET', `/calls/${incoming.id}`)).sip[0].summary).toBe('INVITE');
    await a.api('POST', `/calls/${incoming.id}/hang-up`);
    await second.shows('completed');
    await expect(admin.rows('Live calls')).toHaveCount(1);
    expect(admin.faults).toEqual([]);
    await admin.page.close();
  });

  await test.step('limits count the calls and phones of both', async () => {
    await a.api('PATCH', '/sites/default', { limits: { callsAtOnce: 1, connectionsPerAddress: 2 } });
    await second.dial(otherDesk.number);
    await second.shows('not-allowed');
    expect(await (await rig.visitor(b)).closed).toBe(closeCodes.tooManyConnections);
    await b.api('PATCH', '/sites/default', { limits: { connectionsPerAddress: 9 } });
  });

  await test.step('there is one queue, and a line keeps its rest when it moves', async () => {
    const earlier = await rig.visitor(a);
    await earlier.next('line', ({ line }) => line.position === 1 && line.reason === 'all-in-use');
    await expect.poll(async () => (await b.api('GET', '/overview')).lines.waiting).toBe(1);
    const later = await rig.visitor(b);
    await later.next('line', ({ line }) => line.position === 2);
    const lease = (await a.list('/leases')).find(({ gateway }) => gateway === 'b');
    await a.api('DELETE', `/leases/${lease.id}`);
    expect(await earlier.leased()).toBe(line.username);
    await later.next('line', ({ line }) => line.position === 1);
    await otherDesk.dial(line.username);
    expect((await otherDesk.event('CALL_CLOSED', 2)).param).toMatch(/^480/);
    await Promise.all([later.leave(), earlier.leave()]);
  });

  await test.step('a trunk serves both at once', async () => {
    const trunk = await lab.addLine({ pool: 'trunk', maxCalls: 2, register: 'never' });
    const site = await b.addSite({ pool: 'trunk' });
    const visitors = [await rig.visitor(a, { site }), await rig.visitor(b, { site })];
    for (const visitor of visitors) expect(await visitor.leased()).toBe(trunk.username);
    await (await rig.visitor(b, { site })).next('line', ({ line }) => line.state === 'waiting');
    expect((await a.api('GET', `/accounts/${trunk.id}`)).gateway).toBe('a, b');
    for (const visitor of visitors) await visitor.leave();
  });

  await test.step('a gateway that stops hands its accounts on at once, and each event was sent once', async () => {
    const menu = await a.api('POST', '/menus', {
      name: 'Front',
      root: { id: 'root', children: [], name: 'Front', message: 'Hello.', action: { type: 'hang-up' } },
    });
    const answered = await lab.addLine({ menu: menu.id });
    expect(await pbx.contacts(answered.username)).toHaveLength(1);
    await hearEachOther(first, desk);
    await first.leave();
    await expect.poll(() => events.length).toBe(3);
    expect(await a.stop()).toBe(0);
    await Promise.all([line, answered].map((account) => rig.registeredOn(b, account, 'b', 8000)));
    expect(await pbx.contacts(answered.username)).toHaveLength(1);
    expect(await b.list('/gateways')).toMatchObject([{ name: 'b', state: 'ready' }]);
    expect(events.map(({ data }) => data.id).sort()).toEqual(
      (await b.list('/calls')).map(({ id }) => id).sort(),
    );
  });
  lab.gateway = b;
});
