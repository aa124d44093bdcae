import { SignJWT } from 'jose';
import { expect, hearEachOther, test } from '../lab/index.js';
import { deadOffer } from '../lab/visitor.js';

async function refusalOf(visitor, message) {
  visitor.send({ type: 'call', offer: deadOffer, ...message });
  return (await visitor.outcome()).cause;
}

async function signedSite(gateway, fields = {}) {
  const site = await gateway.addSite({ requireToken: true, ...fields });
  const { secret } = await gateway.api('POST', `/sites/${site}/token-secret`);
  const sign = (claims, { key = secret, audience = site, expires = '5m' } = {}) =>
    new SignJWT(claims)
      .setProtectedHeader({ alg: 'HS256' })
      .setAudience(audience)
      .setExpirationTime(expires)
      .sign(Buffer.from(key));
  return { site, sign };
}

test('a site that needs a token refuses all but a good one, until its secret changes @once', async ({
  lab,
  gateway,
  line,
}) => {
  const { site, sign } = await signedSite(gateway);
  const unsigned = [{ alg: 'none' }, { aud: site, exp: 2 ** 32 }].map(
    (part) => `${Buffer.from(JSON.stringify(part)).toString('base64url')}.`,
  );
  const bad = [
    undefined,
    'x',
    unsigned.join(''),
    await sign({}, { key: 'x'.repeat(64) }),
    await sign({}, { audience: 'default' }),
    await sign({}, { expires: '-5m' }),
    await sign({ numbers: ['('] }),
  ];
  for (const siteToken of bad)
    expect(await (await lab.visitor({ site, hello: { siteToken } })).closed).toBe(4013);

  const visitor = await lab.visitor({ site, hello: { siteToken: await sign({ sub: 'user-7' }) } });
  expect(await visitor.leased()).toBe(line.username);
  expect(await gateway.list('/leases')).toMatchObject([{ site, user: 'user-7', username: line.username }]);
  await gateway.api('POST', `/sites/${site}/token-secret`);
  expect(await visitor.closed).toBe(4013);
});

test('a token narrows the numbers, never widens them, and pins a reserved account @once', async ({
  lab,
  gateway,
  pbx,
}) => {
  const reserved = await lab.addLine({ reserved: true });
  const { site, sign } = await signedSite(gateway, { destinations: { sales: '9001', boss: '9002' } });
  const other = await lab.visitor({ site, hello: { siteToken: await sign({}) } });
  await other.next('line', ({ line }) => line.state === 'waiting');

  const claims = { account: reserved.username, numbers: ['21XX', '9XXX'], destinations: ['sales'] };
  const visitor = await lab.visitor({ site, hello: { siteToken: await sign(claims) } });
  expect(await visitor.leased()).toBe(reserved.username);
  expect(await refusalOf(visitor, { number: '2001' })).toBe('number-not-allowed');
  expect(await refusalOf(visitor, { number: '9001' })).toBe('number-not-allowed');
  for (const name of ['boss', 'constructor']) {
    expect(await refusalOf(visitor, { type: 'call-destination', name })).toBe('unknown-destination');
  }
  expect(pbx.fromGateway.flow()).toEqual([]);
});

test('a closed site sends no SIP, and takes a few call-back requests from its own origins @once', async ({
  lab,
  gateway,
  pbx,
  line,
}) => {
  const origin = 'https://shop.example';
  const site = await gateway.addSite({
    origins: [origin],
    openingHours: { timeZone: 'UTC', periods: [] },
    destinations: { sales: '9001' },
  });
  const visitor = await lab.visitor({ site });
  expect(await visitor.leased()).toBe(line.username);
  expect(await refusalOf(visitor, { type: 'call-destination', name: 'sales' })).toBe('closed');
  expect(pbx.fromGateway.flow()).toEqual([]);

  const url = `${gateway.url}/widget/sites/${site}`;
  const shown = await (await fetch(url, { headers: { Origin: origin } })).text();
  expect([JSON.parse(shown).open, shown.includes('9001')]).toEqual([false, false]);
  const ask = async (number, Origin = origin) => {
    const body = JSON.stringify({ number, reason: 'closed', destination: 'sales', page: '/a?b' });
    return (await fetch(`${url}/callbacks`, { method: 'POST', headers: { Origin }, body })).status;
  };
  expect([await ask('123', 'https://other.example'), await ask('sip:1@x')]).toEqual([403, 400]);
  for (const status of [204, 204, 204, 204, 204, 429]) expect(await ask('+36 1 234')).toBe(status);
  const requests = (await gateway.list('/callbacks')).filter((request) => request.site === site);
  expect(requests[0]).toMatchObject({
    number: '+361234',
    destination: 'sales',
    page: `${origin}/a`,
    done: false,
  });
  for (const { id } of requests) await gateway.api('DELETE', `/callbacks/${id}`);
});

test("with its phone page off, a site is closed to the gateway's own origin @once", async ({
  lab,
  gateway,
}) => {
  const site = await gateway.addSite({ phonePage: false });
  expect((await fetch(`${gateway.url}/?site=${site}`)).status).toBe(404);
  await expect(lab.visitor({ site })).rejects.toThrow('403');
});

test('an idle lease ends only once someone waits, and one address has few connections @once', async ({
  lab,
  gateway,
  line,
}) => {
  const site = await gateway.addSite({ limits: { idleLeaseSeconds: 1, connectionsPerAddress: 2 } });
  const idle = await lab.visitor({ site });
  await idle.leased();
  await expect
    .poll(async () => Date.now() - Date.parse((await gateway.list('/leases'))[0].since))
    .toBeGreaterThan(2200);
  const next = await lab.visitor({ site });
  expect([await idle.closed, await next.leased()]).toEqual([4011, line.username]);

  await lab.addLine();
  await (await lab.visitor({ site })).leased();
  expect(await (await lab.visitor({ site })).closed).toBe(4009);
});

test('a line that had a call rests before it rings a stranger', async ({
  lab,
  gateway,
  line,
  phone,
  desk,
}) => {
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await phone.leave();
  const stranger = await lab.phone();
  const caller = await lab.sipp((s) => s.invite(line.username).expect(480).ack());
  await caller.finished();
  await stranger.shows('ready');
  await stranger.call(desk.number);
  expect((await gateway.list('/pools'))[0]).toMatchObject({ id: 'default', restSeconds: 120 });
});

test('a trunk carries several calls at once, and a change to it waits for their end', async ({
  lab,
  gateway,
}) => {
  const trunk = await lab.addLine({ maxCalls: 2 });
  const pairs = [];
  for (let count = 0; count < 2; count++) pairs.push({ phone: await lab.phone(), desk: await lab.baresip() });
  for (const { phone, desk } of pairs) await phone.call(desk.number);
  const third = await lab.visitor();
  await third.next('line', ({ line }) => line.state === 'waiting');

  expect(await gateway.api('PATCH', `/accounts/${trunk.id}`, { enabled: false })).toMatchObject({
    changePending: true,
  });
  for (const { phone, desk } of pairs) await hearEachOther(phone, desk);
  const [lease] = await gateway.list('/leases');
  expect((await gateway.request('DELETE', `/leases/${lease.id}`)).status).toBe(409);
  await gateway.api('DELETE', `/leases/${lease.id}?force=true`);
  await gateway.api('POST', `/calls/${(await gateway.api('GET', '/overview')).calls[0].id}/hang-up`);
  await expect
    .poll(() => gateway.api('GET', `/accounts/${trunk.id}`))
    .toMatchObject({ registration: 'not-needed', leased: false });
  expect((await gateway.calls()).map(({ cause }) => cause)).toEqual(['ended-by-admin', 'ended-by-admin']);
  expect((await gateway.api('GET', '/overview')).lines).toMatchObject({ free: 0, leased: 0, waiting: 2 });
});
