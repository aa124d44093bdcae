/** The gateway and its media processes are stopped and killed. */
import { Campaign } from '../dialer/campaign.js';
import { expect, hearEachOther, test, until } from '../lab/index.js';
import { readiness } from '../freeswitch/rig.js';
import { liveCall } from './rig.js';

test.use({ settings: 'later' });

test('a killed media process ends its own call with a cause, and the other goes on @once', async ({
  lab,
}) => {
  const gateway = await lab.startGateway({ RINGDOWN_MEDIA_PROCESSES: '2' });
  const calls = [await liveCall(lab), await liveCall(lab)];
  const mediaPids = () => [...gateway.program.stderr.matchAll(/"mediaPid":(\d+)/g)].map(([, pid]) => +pid);
  process.kill(mediaPids()[0], 'SIGKILL');

  const ended = async () => (await gateway.calls()).find(({ endedAt }) => endedAt);
  const { to, state, cause } = await until('a call to end', ended);
  expect([state, cause]).toEqual(['error', 'media-server-lost']);
  const [lost, spared] = calls[0].peer.number === to ? calls : calls.toReversed();
  await Promise.all([
    lost.phone.shows('error'),
    lost.peer.finished(),
    hearEachOther(spared.phone, spared.peer),
  ]);

  await until('a new media process', () => mediaPids().length === 3);
  const next = await lab.sipp((s) => s.answer().accept('BYE'));
  await lost.phone.call(next.number);
  await Promise.all([hearEachOther(lost.phone, next), hearEachOther(spared.phone, spared.peer)]);
});

test('SIGTERM takes no new calls, lets the live one finish, and unregisters', async ({ lab }) => {
  const gateway = await lab.startGateway({ RINGDOWN_DRAIN_SECONDS: '600' });
  const { line, phone, peer } = await liveCall(lab);
  const spare = await lab.addLine();
  const idle = await lab.visitor();
  await idle.leased();

  gateway.program.child.kill('SIGTERM');
  expect(await idle.closed).toBe(1001);
  expect(await readiness(lab)).toEqual({ status: 503, missing: [expect.stringContaining('stopping')] });
  const newcomer = await lab.visitor();
  expect([await newcomer.closed, newcomer.received]).toEqual([1001, []]);
  await lab.sipp((s) => s.invite(spare.username));
  await lab.pbx.fromGateway.find('503 INVITE');

  // npm passes on a SIGTERM that the gateway has had already, and a visitor may change pages meanwhile.
  gateway.program.child.kill('SIGTERM');
  await phone.page.reload();
  await phone.shows('in-call');
  await phone.page.locator('body').click({ position: { x: 1, y: 1 } });
  await hearEachOther(phone, peer);

  await phone.hangUp();
  await peer.finished();
  await until('the gateway to end', () => !gateway.program.running);
  expect(await gateway.program.exited).toBe(0);
  for (const { username } of [line, spare]) expect(await lab.pbx.contacts(username)).toEqual([]);
});

for (const [what, seconds, signal] of [
  ['the deadline', '1', undefined],
  ['SIGINT', '600', 'SIGINT'],
] as const) {
  test(`${what} ends the calls that a drain waits for @once`, async ({ lab }) => {
    const gateway = await lab.startGateway({ RINGDOWN_DRAIN_SECONDS: seconds });
    const { line, phone, peer } = await liveCall(lab);
    gateway.program.child.kill('SIGTERM');
    await until('the drain', () => gateway.log.includes(`live calls have ${seconds} s`));
    if (signal) gateway.program.child.kill(signal);
    await peer.finished();
    expect([await gateway.program.exited, await lab.pbx.contacts(line.username)]).toEqual([0, []]);
    await expect.poll(() => phone.received.join()).toContain('"cause":"shutdown"');
  });
}

test('after SIGTERM a menu answers no new call, and a campaign finishes its call and waits for the restart @once @slow', async ({
  lab,
}) => {
  const gateway = await lab.startGateway({ RINGDOWN_DRAIN_SECONDS: '600' });
  const menu = await gateway.api('POST', '/menus', {
    name: 'Main',
    root: { name: 'Main', message: 'Hello.' },
  });
  const answered = await lab.addLine({ menu: menu.id });
  await lab.addLine();
  const first = await lab.sipp((s) => s.expect('INVITE').pause().reply(404, { to: 'INVITE' }).expect('ACK'));
  const settings = { name: 'Lab', mode: 'message', maxCalls: 1, callingHours: null, callsPerMinute: 6000 };
  const campaign = new Campaign(gateway, (await gateway.api('POST', '/campaigns', settings)).id);
  await campaign.upload(`${first.number},One.\n4404,Two.`);
  await campaign.start();
  await first.received.find('INVITE');

  gateway.program.child.kill('SIGTERM');
  await until('the drain', () => gateway.log.includes('live calls have'));
  await lab.sipp((s) => s.invite(answered.username));
  await lab.pbx.fromGateway.find('503 INVITE');
  await first.proceed();
  expect(await gateway.program.exited).toBe(0);
  expect(lab.pbx.fromGateway.list('INVITE', ({ uri }) => uri.includes('sip:4404@'))).toEqual([]);

  await gateway.start();
  await campaign.reaches(['failed', 'failed']);
  expect((await campaign.contacts()).map(({ attempts }) => attempts)).toEqual([1, 1]);
});
