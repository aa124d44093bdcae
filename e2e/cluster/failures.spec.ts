import { setTimeout as sleep } from 'node:timers/promises';
import { termMs } from '../../server/cluster/ownership.js';
import { expect, hearEachOther, until } from '../lab/index.js';
import { deadOffer } from '../lab/visitor.js';
import { test } from './rig.js';

test("a frozen gateway's accounts are back within 30 s, and it leases none of them when it wakes @slow", async ({
  lab,
  rig,
  pbx,
  engine,
}, info) => {
  const a = await rig.start('a');
  const [retaken, kept, idle] = [
    await lab.addLine({ pool: 'retaken' }),
    await lab.addLine({ pool: 'kept' }),
    await lab.addLine({ pool: 'idle', registerSeconds: 10 }),
  ];
  const [retakenSite, keptSite, idleSite] = await Promise.all(
    ['retaken', 'kept', 'idle'].map((pool) => a.addSite({ pool })),
  );
  await lab.addLine();
  const b = await rig.start('b');
  const desks = await Promise.all([lab.baresip(), lab.baresip(), lab.baresip()]);
  const [cut, spared, bystander] = [
    await rig.phone(a, { site: retakenSite }),
    await rig.phone(a, { site: keptSite }),
    await rig.phone(b),
  ];
  await Promise.all([cut, spared, bystander].map((phone, index) => phone.call(desks[index].number)));
  const sleeper = await rig.visitor(a, { site: idleSite });
  expect(await sleeper.leased()).toBe(idle.username);
  const [contactOfA] = await pbx.contacts(idle.username);

  rig.freeze(a);
  const frozenAt = Date.now();
  sleeper.send({ type: 'call', number: desks[0].number, offer: deadOffer });
  const [heir, idleHeir] = [
    await rig.visitor(b, { site: retakenSite }),
    await rig.visitor(b, { site: idleSite }),
  ];
  await expect.poll(() => b.list('/gateways')).toMatchObject([{ name: 'a', state: 'silent' }, { name: 'b' }]);
  for (const visitor of [heir, idleHeir])
    await visitor.next('line', ({ line }) => line.state === 'ready', 30_000);
  await rig.registeredOn(b, kept, 'b');
  info.annotations.push({ type: 'accounts back after', description: `${Date.now() - frozenAt} ms` });
  expect(Date.now() - frozenAt).toBeLessThan(30_000);
  expect(await pbx.contacts(retaken.username), "the dead gateway's Contact is removed").toHaveLength(1);
  const ofA = async () =>
    (await b.list('/calls')).filter(({ gateway, answeredAt }) => gateway === 'a' && answeredAt);
  await expect.poll(ofA).toMatchObject([{ cause: 'shutdown' }, { cause: 'shutdown' }]);
  expect(await rig.postgres.query('select open from charges where open = 1', rig.url)).toHaveLength(1);
  // By now FreeSWITCH has hung up the frozen gateway's channels, and no others.
  await hearEachOther(bystander, desks[2]);

  const sinceWaking = pbx.fromGateway.fromNow();
  rig.thaw(a);
  expect(await sleeper.outcome()).toMatchObject({ cause: 'no-line' });
  await sleeper.next('line', ({ line }) => line.state === 'waiting' && line.reason === 'all-in-use');
  await expect(cut.button('Hang up')).toHaveCount(0);
  await desks[0].event('CALL_CLOSED');
  if (engine === 'embedded') {
    // Its media process ran on, and nobody has leased that account since.
    await expect
      .poll(async () => (await ofA()).map(({ state }) => state).sort())
      .toEqual(['error', 'in-call']);
    await hearEachOther(spared, desks[1]);
  }
  for (const gateway of [a, b]) {
    const contested = async () =>
      (await rig.leases(gateway)).filter((lease) =>
        [retaken, idle].some(({ username }) => lease.startsWith(username)),
      );
    await expect.poll(contested).toEqual([`${retaken.username} b`, `${idle.username} b`].sort());
  }
  expect(
    sinceWaking.list('REGISTER', ({ text }) => text.includes(contactOfA)),
    'its refresh was long overdue',
  ).toEqual([]);

  await idleHeir.leave();
  expect(await sleeper.leased()).toBe(idle.username);
  await hearEachOther(bystander, desks[2]);
});

test('while the database is away, live calls go on and nothing is reported saved @once @slow', async ({
  lab,
  rig,
}) => {
  const a = await rig.start('a');
  for (let count = 0; count < 2; count++) await lab.addLine();
  const b = await rig.start('b');
  const desks = await Promise.all([lab.baresip(), lab.baresip()]);
  const [lasting, brief] = [await rig.phone(a), await rig.phone(b)];
  await Promise.all([lasting.call(desks[0].number), brief.call(desks[1].number)]);

  await rig.postgres.stop();
  const stoppedAt = Date.now();
  const meanwhile = lab.pbx.fromGateway.fromNow();
  const refused = await a.request('POST', '/sites', { id: 'unsaved' });
  expect([refused.status, (await refused.json()).detail]).toEqual([503, expect.stringMatching(/database/)]);
  await brief.hangUp();
  await until('the log to say so', () => b.log.includes('A call was not saved'));
  await brief.dial(desks[1].number);
  await brief.shows('unavailable');
  expect(meanwhile.list('INVITE'), 'a call that cannot be counted is not placed').toEqual([]);
  await hearEachOther(lasting, desks[0]);

  // Until both gateways' rows have expired.
  await sleep(stoppedAt + termMs - Date.now());
  expect((await fetch(`${b.url}/readyz`)).status).toBe(503);
  const metrics = await fetch(`${b.url}/metrics`, { headers: { Authorization: `Bearer ${b.token}` } });
  expect(await metrics.text()).toMatch(/^ringdown_ready 0$/m);
  await brief.shows(/waiting|unavailable/);
  await hearEachOther(lasting, desks[0]);

  await rig.postgres.start();
  const states = async () =>
    (await b.list('/calls')).map(({ gateway, state }) => `${gateway} ${state}`).sort();
  await until('b to be ready', async () => (await fetch(`${b.url}/readyz`)).ok);
  await expect.poll(states).toEqual(['a in-call', 'b completed', 'b unavailable']);
  expect((await b.list('/sites')).map(({ id }) => id)).toEqual(['default']);
  await brief.call(desks[1].number);
  await Promise.all([hearEachOther(lasting, desks[0]), hearEachOther(brief, desks[1])]);
  expect(await rig.postgres.query('select open from charges where open = 1', rig.url)).toHaveLength(2);
  expect(a.log + b.log).not.toContain('for dead');
});
