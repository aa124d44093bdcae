import { expect, hearEachOther, test } from '../lab/index.js';

const expiry = (message) =>
  Number(/expires=(\d+)/.exec(message.header('Contact'))?.[1] ?? message.header('Expires'));

for (const algorithm of ['MD5', 'SHA-256'] as const) {
  test(`${algorithm} digest, with a separate authentication name`, async ({ lab }) => {
    const pbx = await lab.ownPbx({ algorithm });
    const line = await lab.addLine({ authUsername: 'login-name' });
    const peer = await lab.sipp((s) => s.answer().accept('BYE'));
    const phone = await lab.phone();
    await phone.call(peer.number);
    await hearEachOther(phone, peer);

    for (const [method, header] of [
      ['REGISTER', 'Authorization'],
      ['INVITE', 'Proxy-Authorization'],
    ]) {
      const request = await pbx.fromGateway.find(method, (message) => message.header(header));
      expect(request.header('From')).toContain(`sip:${line.username}@`);
      expect(request.header(header)).toContain('username="login-name"');
      expect(/response="(\w+)"/.exec(request.header(header))![1]).toHaveLength(algorithm === 'MD5' ? 32 : 64);
    }
  });
}

test('a registration is refreshed within the time granted, and removed with its account', async ({
  lab,
  gateway,
}) => {
  const pbx = await lab.ownPbx({ maxExpires: 3, nonceSeconds: 1 });
  const line = await lab.addLine();
  const grants = await pbx.toGateway.findMany(3, '200 REGISTER');
  expect(grants.map(expiry)).toEqual([3, 3, 3]);
  expect(new Set(grants.map(({ callId }) => callId)).size).toBe(1);
  expect(await gateway.api('GET', `/accounts/${line.id}`)).toMatchObject({ registration: 'registered' });

  await gateway.api('DELETE', `/accounts/${line.id}`);
  await pbx.fromGateway.find(
    'REGISTER',
    (message) => expiry(message) === 0 && message.header('Authorization'),
  );
});

test('a stale nonce is no wrong password', async ({ lab }) => {
  // The first credentials of each request are declared stale (flag 16).
  const firstRule = `
    if (is_method("REGISTER|INVITE") && $au != $null && $sht(lab=>$ci) == $null) {
      $sht(lab=>$ci) = 1;
      auth_challenge("$fd", "17");
      exit;
    }`;
  const pbx = await lab.ownPbx({ firstRule });
  await lab.addLine();
  const peer = await lab.sipp((s) => s.answer().accept('BYE'));
  const phone = await lab.phone();
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  const stale = pbx.toGateway.list(undefined, ({ text }) => text.includes('stale=true'));
  expect(stale.map(({ label }) => label)).toEqual(['401 REGISTER', '407 INVITE']);
});

test('423 raises the time asked for', async ({ lab }) => {
  const pbx = await lab.ownPbx({ minExpires: 900 });
  await lab.addLine({ registerSeconds: 60 });
  await pbx.toGateway.find('423 REGISTER');
  const asked = pbx.fromGateway.list('REGISTER').map(expiry);
  expect([asked[0], asked.at(-1)]).toEqual([60, 900]);
});

test('OPTIONS and an unsolicited NOTIFY are answered, and an unknown method is refused', async ({
  lab,
  line,
}) => {
  const waiting = {
    headers: [
      'Event: message-summary',
      'Subscription-State: active',
      'Content-Type: application/simple-message-summary',
    ],
    body: 'Messages-Waiting: yes',
  };
  const pinger = await lab.sipp((s) => s.request('OPTIONS', line.username).expect(200));
  const notifier = await lab.sipp((s) => s.request('NOTIFY', line.username, waiting).expect(200));
  const publisher = await lab.sipp((s) =>
    s.request('PUBLISH', line.username, { headers: ['Event: presence'] }).expect(405),
  );
  await Promise.all([pinger.finished(), notifier.finished(), publisher.finished()]);
  expect((await pinger.received.find('200 OPTIONS')).header('Allow')).toMatch(/INVITE.*REFER|REFER.*INVITE/);
});

test('a stranger who knows the number of a line cannot ring its visitor', async ({ lab, line, phone }) => {
  const proxy = `127.0.0.1:${lab.sipPort}`;
  const stranger = await lab.sipp((s) => s.invite(line.username).expect(404).ack(), {
    proxy,
    address: '127.0.0.9',
  });
  await stranger.finished();
  await phone.shows('ready');
  expect(phone.log).not.toContain('"type":"call"');
});
