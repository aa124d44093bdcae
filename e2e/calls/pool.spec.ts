import { expect, hearEachOther, test } from '../lab/index.js';

test('with the pool empty, visitors queue and get the next free line', async ({ lab, line, desk }) => {
  const holder = await lab.visitor();
  await holder.leased();
  const first = await lab.visitor();
  await first.next('line', ({ line }) => line.position === 1);
  const phone = await lab.phone({ state: 'waiting' });
  await expect(phone.status).toContainText(/\b2|second/);

  await holder.leave();
  expect(await first.leased()).toBe(line.username);
  await expect(phone.status).toContainText(/\b1|first|next/);
  await first.leave();
  await phone.shows('ready');
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
});

test('the least recently used line is leased first @once', async ({ lab, gateway }) => {
  for (let count = 0; count < 3; count++) await lab.addLine();
  const order = [];
  for (let count = 0; count < 5; count++) {
    const visitor = await lab.visitor();
    order.push(await visitor.leased());
    await visitor.leave();
    await gateway.expectNothingLeft();
  }
  expect(new Set(order).size).toBe(3);
  expect(order.slice(3)).toEqual(order.slice(0, 2));
});

test('a call to a line that nobody has leased gets 480', async ({ line, desk }) => {
  await desk.dial(line.username);
  expect((await desk.event('CALL_CLOSED')).param).toMatch(/^480/);
});

test('an account with a wrong password is reported and never leased', async ({ lab, gateway, pbx }) => {
  const bad = await lab.addLine({ password: 'not-the-right-password' }, 'failed');
  expect((await gateway.registration(bad.id, 'failed')).failure).toMatch(/password/i);
  expect(await pbx.contacts(bad.username)).toEqual([]);
  const phone = await lab.phone({ state: 'waiting' });
  expect(pbx.fromGateway.list('REGISTER').length, 'no storm of attempts').toBeLessThan(10);

  await gateway.api('PATCH', `/accounts/${bad.id}`, { password: pbx.passwordOf(bad.username) });
  await phone.shows('ready');
  expect(JSON.stringify(await gateway.list('/accounts'))).not.toContain(pbx.passwordOf(bad.username));
});

test('a wrong password on a line that does not register fails the call', async ({ lab, gateway, desk }) => {
  await lab.addLine({ register: 'never', password: 'not-the-right-password' });
  const phone = await lab.phone();
  await phone.dial(desk.number);
  await expect.poll(() => gateway.calls()).toMatchObject([{ state: 'error', cause: 'pbx-refused-password' }]);
  await phone.shows('error');
  expect(desk.eventsOf('CALL_INCOMING')).toEqual([]);
});

test('a line that registers while leased does so only then', async ({ lab, pbx, desk }) => {
  const line = await lab.addLine({ register: 'leased' });
  expect(await pbx.contacts(line.username)).toEqual([]);
  const phone = await lab.phone();
  expect(await pbx.contacts(line.username)).toHaveLength(1);
  await desk.dial(line.username);
  await phone.answer();
  await hearEachOther(phone, desk);

  await phone.leave();
  await expect.poll(() => pbx.contacts(line.username)).toEqual([]);
});

test('a line that needs no registration calls without one', async ({ lab, pbx, desk }) => {
  const line = await lab.addLine({ register: 'never' }, 'not-needed');
  const phone = await lab.phone();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect(pbx.fromGateway.list('REGISTER', (m) => m.header('From').includes(line.username))).toEqual([]);
});

test('a visitor whose account fails is moved, and the account comes back', async ({ lab, gateway }) => {
  const pbx = await lab.ownPbx({ maxExpires: 4 });
  const failing = await lab.addLine();
  const phone = await lab.phone();
  const [spare, desk] = [await lab.addLine(), await lab.baresip()];

  await pbx.bar(failing.username);
  expect((await gateway.registration(failing.id, 'failed')).failure).toContain('403');
  await expect(phone.line).toContainText(spare.username);
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect((await pbx.fromGateway.find('INVITE')).header('From')).toContain(spare.username);

  await pbx.unbar(failing.username);
  await gateway.registration(failing.id, 'registered', 40_000);
});

test.describe(() => {
  test.use({ settings: { RINGDOWN_QUEUE_LENGTH: '1' } });

  test('the queue is bounded @once', async ({ lab, gateway, line }) => {
    expect(await (await lab.visitor()).leased()).toBe(line.username);
    await (await lab.visitor()).next('line', ({ line }) => line.state === 'waiting');
    expect(await (await lab.visitor()).closed).toBe(4008);
    expect(await gateway.status()).toMatchObject({ leases: 1, waiting: 1 });
  });
});
