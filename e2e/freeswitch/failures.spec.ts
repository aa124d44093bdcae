/** drachtio, FreeSWITCH and the gateway itself come late, freeze, die and come back. */
import { expect, hearEachOther, test, until } from '../lab/index.js';
import { ownPrograms, readiness } from './rig.js';

const quickly = { intervals: [100] };

test('calls are spread over two servers, and outlive the other one', async ({ lab }) => {
  const programs = await ownPrograms(lab, 2).start();
  await lab.startGateway(programs.env);
  const connected = () => lab.gateway.program.stderr.match(/FreeSWITCH at \S+ is connected/g)?.length;
  await expect.poll(connected, quickly).toBe(2);
  const call = async () => {
    await lab.addLine();
    const [phone, peer] = await Promise.all([lab.phone(), lab.sipp((s) => s.answer().accept('BYE'))]);
    await phone.call(peer.number);
    await hearEachOther(phone, peer);
    return { phone, peer };
  };
  const [first, second] = [await call(), await call()];
  await expect.poll(() => Promise.all(programs.servers.map((s) => s.channels())), quickly).toEqual([2, 2]);

  await programs.servers[0].kill();
  await first.phone.shows('error');
  await first.peer.finished();
  await expect
    .poll(async () => (await lab.gateway.calls()).map(({ cause }) => cause))
    .toContain('media-server-lost');
  await hearEachOther(second.phone, second.peer);
  expect(await readiness(lab)).toEqual({ status: 200, missing: [] });

  const desk = await lab.sipp((s) => s.answer().accept('BYE'));
  await first.phone.call(desk.number);
  await hearEachOther(first.phone, desk);
  await expect.poll(() => programs.servers[1].channels(), quickly).toBe(4);
  for (const { phone } of [first, second]) await phone.press('Hang up');
  await expect.poll(() => programs.channels(), quickly).toBe(0);
});

test('both programs may start after the gateway, and restart under a call', async ({ lab, servers }) => {
  const programs = ownPrograms(lab);
  const gateway = (lab.gateway = await servers.ownGateway(programs.env));
  lab.report('own-gateway', () => gateway.log);
  lab.defer(() => gateway.program.kill());
  await (await gateway.start('/healthz')).prepare();
  const missing = async () => (await readiness(lab)).missing.map((sentence) => sentence.split(' ')[0]);
  expect([(await readiness(lab)).status, await missing()]).toEqual([503, ['drachtio', 'FreeSWITCH']]);
  const username = '8999';
  const id = await gateway.addAccount({
    username,
    domain: lab.pbx.domain,
    password: lab.pbx.passwordOf(username),
  });
  await programs.start();
  await expect.poll(missing, quickly).toEqual([]);
  await gateway.registration(id, 'registered');
  const phone = await lab.phone();

  for (const [name, program] of [
    ['FreeSWITCH', programs.servers[0]],
    ['drachtio', programs.drachtio],
  ] as const) {
    const peer = await lab.sipp((s) => s.answer().accept('BYE'));
    await phone.call(peer.number);
    await hearEachOther(phone, peer);
    await program.kill();
    await expect.poll(async () => (await gateway.calls())[0].state, quickly).toBe('error');
    await peer.hearsNothing();
    expect(await missing()).toEqual([name]);
    const since = lab.pbx.toGateway.fromNow();
    await program.start();
    await expect.poll(missing, quickly).toEqual([]);
    if (name === 'drachtio') await since.find('200 REGISTER');
  }

  await expect.poll(async () => (await gateway.status()).leases, quickly).toBe(1);
  const caller = await lab.sipp((s) => s.call(username).accept('BYE'));
  await phone.answer();
  await hearEachOther(phone, caller);
  await phone.press('Hang up');
  await expect.poll(() => programs.channels(), quickly).toBe(0);
  for (const line of gateway.log.trim().split('\n'))
    expect(line, 'only the log is on stderr').toMatch(/^\{.*\}$/);
  for (const { secret } of [programs.drachtio, ...programs.servers])
    expect(gateway.log).not.toContain(secret);
});

for (const name of ['FreeSWITCH', 'drachtio'] as const) {
  test(`a frozen ${name} is noticed in seconds, and its calls end`, async ({ lab, phone, servers }) => {
    const program = name === 'drachtio' ? servers.freeswitch!.drachtio : servers.freeswitch!.servers[0];
    const peer = await lab.sipp((s) => s.answer().accept('BYE'));
    await phone.call(peer.number);
    await hearEachOther(phone, peer);
    await program.freeze();
    try {
      const noticed = async () => (await readiness(lab)).missing[0];
      expect(await until('/readyz to say so', noticed, 8000)).toMatch(
        new RegExp(`^${name} at .*does not answer`),
      );
      await expect.poll(async () => (await lab.gateway.calls())[0].state, quickly).toBe('error');
    } finally {
      program.thaw();
    }
    await peer.finished();
    await expect.poll(async () => (await readiness(lab)).status, quickly).toBe(200);
  });
}

test('a killed gateway leaves no channel, bridged or still waiting for its browser', async ({
  lab,
  servers,
}) => {
  const gateway = await lab.startGateway({});
  await lab.addLine();
  await lab.addLine();
  const [phone, peer] = await Promise.all([lab.phone(), lab.sipp((s) => s.answer())]);
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  const stuck = await lab.phone();
  await stuck.page.evaluate(() => {
    RTCPeerConnection.prototype.setRemoteDescription = () => new Promise<void>(() => undefined);
  });
  await stuck.dial(peer.number);
  await expect.poll(() => servers.freeswitch!.channels(), quickly).toBeGreaterThanOrEqual(3);

  await gateway.program.kill();
  await expect.poll(() => servers.freeswitch!.channels(), { intervals: [250] }).toBe(0);
  await peer.hearsNothing();
  for (const { page } of [phone, stuck]) await page.close();
});
