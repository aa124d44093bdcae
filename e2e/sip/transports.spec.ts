import { createSocket } from 'node:dgram';
import { makeCertificate } from '../lab/certificates.js';
import { startDns } from '../lab/dns.js';
import { expect, hearEachOther, takePorts, test } from '../lab/index.js';

for (const transport of ['tcp', 'tls']) {
  test(`calls go out and come in over ${transport}`, async ({ lab, pbx, desk }) => {
    const line = await lab.addLine({ transport });
    const phone = await lab.phone();
    await phone.call(desk.number);
    await hearEachOther(phone, desk);
    await desk.hangUp();
    await phone.shows('completed');

    await desk.dial(line.username);
    await phone.answer();
    await hearEachOther(phone, desk);
    await phone.hangUp();
    await desk.event('CALL_CLOSED', 2);
    const ofLine = pbx.withGateway.list(undefined, ({ text }) => text.includes(`sip:${line.username}@`));
    expect(new Set(ofLine.map(({ passage }) => passage.transport))).toEqual(new Set([transport]));
  });
}

for (const [fault, options] of [
  ['from an unknown authority', { trusted: false }],
  ['for another name', { names: 'DNS:elsewhere.test' }],
] as const) {
  test(`a certificate ${fault} is refused`, async ({ lab }) => {
    const pbx = await lab.ownPbx({ certificate: makeCertificate(options) });
    await lab.addLine({ transport: 'tls' }, 'failed');
    expect(pbx.fromGateway.list()).toEqual([]);
  });
}

test('after the PBX restarts, a TCP line registers again and is reached', async ({ lab }) => {
  const pbx = await lab.ownPbx({ maxExpires: 4 });
  const line = await lab.addLine({ transport: 'tcp' });
  const phone = await lab.phone();
  await pbx.stop();
  await pbx.start();
  await expect.poll(() => pbx.contacts(line.username), { timeout: 40_000 }).toHaveLength(1);
  await phone.shows('ready');
  const caller = await lab.sipp((s) => s.call(line.username).accept('BYE'));
  await phone.answer();
  await hearEachOther(phone, caller);
});

test('an outbound proxy carries a domain that does not resolve', async ({ lab, pbx, desk }) => {
  await lab.addLine({ domain: 'pbx.test', proxy: pbx.domain });
  const phone = await lab.phone();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect((await pbx.fromGateway.find('INVITE')).uri).toMatch(`sip:${desk.number}@pbx.test`);
});

test('SRV records are followed in order, past a silent server and a failing one', async ({ lab, pbx }) => {
  const desk = await lab.baresip();
  const [silentPort, unanswered] = [takePorts(), []];
  const silent = createSocket('udp4', (packet) => unanswered.push(String(packet))).bind(
    silentPort,
    '127.0.0.1',
  );
  lab.defer(() => silent.close());
  const failing = await lab.ownPbx({ firstRule: 'sl_send_reply("503", "Closed"); exit;' });
  lab.pbx = pbx;
  const targets = [silentPort, failing.port, pbx.port];
  const dns = await startDns(
    lab,
    targets.flatMap((port, priority) => [
      `--srv-host=_sip._udp.pbx.test,server${priority}.pbx.test,${port},${priority}`,
      `--host-record=server${priority}.pbx.test,127.0.0.1`,
    ]),
  );
  await lab.startGateway({ RINGDOWN_DNS_SERVERS: dns });

  await lab.addLine({ domain: 'pbx.test' });
  expect(unanswered[0]).toMatch(/^REGISTER sip:pbx.test/);
  await failing.toGateway.find('503 REGISTER');
  const phone = await lab.phone();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
});

test('requests and answers that are lost are sent again', async ({ lab }) => {
  // Drops the first copy of each request from the gateway but ACK.
  const firstRule = `
    if (!($ua =~ "SIPp") && !is_method("ACK") && $sht(lab=>$ci-$cs) == $null) { $sht(lab=>$ci-$cs) = 1; exit; }`;
  const pbx = await lab.ownPbx({ firstRule });
  const line = await lab.addLine();
  const phone = await lab.phone();
  const callee = await lab.sipp((s) => s.answer().accept('BYE'));
  await phone.call(callee.number);
  await hearEachOther(phone, callee);
  await phone.hangUp();
  await callee.finished();
  expect(pbx.fromGateway.all.filter(({ label }) => label === 'BYE').length).toBeGreaterThan(1);

  const caller = await lab.sipp((s) => s.invite(line.username).expect(200).pause().ack().accept('BYE'));
  await phone.press('Answer');
  await expect
    .poll(() => pbx.fromGateway.all.filter(({ label }) => label === '200 INVITE').length)
    .toBeGreaterThan(1);
  await caller.proceed();
  await hearEachOther(phone, caller);
});
