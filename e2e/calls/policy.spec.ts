import { expect, hearEachOther, test } from '../lab/index.js';
import { deadOffer } from '../lab/visitor.js';

test('a number is tidied, then checked against the site', async ({ pbx, phone, desk }) => {
  await phone.dial('0044123456');
  await phone.shows('not-allowed');
  await expect(phone.status).toContainText(/not allowed/i);
  expect(pbx.fromGateway.flow()).toEqual([]);

  const [a, b, c, d] = desk.number;
  await phone.call(`(${a}) ${b}-${c}.${d}`);
  await hearEachOther(phone, desk);
  expect((await pbx.fromGateway.find('INVITE')).uri).toMatch(`sip:${desk.number}@${pbx.domain}`);
});

test('what is no allowed number sends no SIP at all', async ({ lab, pbx, line }) => {
  for (const number of [
    '',
    '3001',
    '200',
    '20011',
    '2*01',
    '2#01',
    '+2001',
    '２００１',
    '2001\n',
    '2001\r\nX-Extra: 1',
    '2001;user=phone',
    '2001%0d',
    `2001@${pbx.domain}`,
    `sip:2001@${pbx.domain}`,
  ]) {
    // One visitor would be cut off for sending offers this fast.
    const visitor = await lab.visitor();
    expect(await visitor.leased()).toBe(line.username);
    visitor.send({ type: 'call', number, offer: deadOffer });
    expect((await visitor.outcome()).state, JSON.stringify(number)).toBe('not-allowed');
    await visitor.leave();
  }
  expect(pbx.fromGateway.flow()).toEqual([]);
});

test('a WebSocket is refused unless the site lists its origin @once', async ({ lab, gateway, line }) => {
  const site = await gateway.addSite({ origins: ['https://shop.example'] });
  for (const origin of [
    'https://other.example',
    'https://shop.example.other.example',
    'http://shop.example',
    'null',
  ]) {
    await expect(lab.visitor({ site, origin }), origin).rejects.toThrow('403');
  }
  await expect(lab.visitor({ origin: 'https://shop.example' })).rejects.toThrow('403');
  expect(await gateway.status()).toMatchObject({ visits: 0 });
  expect(await (await lab.visitor({ site, origin: 'https://shop.example' })).leased()).toBe(line.username);
});

test('malformed and oversized messages get an error beside a live call', async ({ lab, phone, desk }) => {
  await phone.call(desk.number);
  await lab.addLine();
  const visitor = await lab.visitor();
  await visitor.leased();
  const malformed = [
    '',
    '{',
    'null',
    '[]',
    '{"type":"nonsense"}',
    '{"type":"call"}',
    '{"type":"dtmf","digit":"1\\n"}',
  ];
  for (const frame of [
    ...malformed,
    Buffer.from([0, 255, 1]),
    JSON.stringify({ type: 'ping', padding: 'x'.repeat(40_000) }),
  ]) {
    visitor.socket.send(frame);
    expect((await visitor.next('error')).code, String(frame).slice(0, 50)).toBe('bad-message');
  }
  visitor.send({ type: 'hold' });
  expect((await visitor.next('error')).code).toBe('bad-state');
  visitor.send({ type: 'call', number: desk.number, offer: { id: 1, sdp: 'v=0\r\nm=nonsense' } });
  expect((await visitor.outcome()).state).toBe('error');
  visitor.socket.send('x'.repeat(1_000_000));
  expect(await visitor.closed).toBe(1009);

  await phone.shows('in-call');
  await hearEachOther(phone, desk);
});

test('a site limits connections and calls for each address @once', async ({ lab, gateway, pbx, line }) => {
  const site = await gateway.addSite({ limits: { connectionsPerAddress: 1, callsPerHourPerAddress: 1 } });
  const phone = await lab.phone({ site });
  await expect(phone.line).toContainText(line.username);
  expect(await (await lab.visitor({ site })).closed).toBe(4009);

  await phone.dial('4486');
  await phone.shows('busy');
  await phone.dial('4480');
  await phone.shows('not-allowed');
  expect(pbx.fromGateway.list('INVITE', ({ uri }) => uri.includes('4480'))).toEqual([]);
});

test("a call ends at the site's longest time", async ({ lab, gateway, desk }) => {
  await lab.addLine();
  const phone = await lab.phone({ site: await gateway.addSite({ limits: { maxCallSeconds: 5 } }) });
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await desk.event('CALL_CLOSED');
  await phone.shows('completed');
  expect(await gateway.calls()).toMatchObject([{ cause: 'time-limit' }]);
});

test('what a site has switched off is refused by the server too', async ({
  lab,
  gateway,
  pbx,
  line,
  desk,
}) => {
  const site = await gateway.addSite({ features: undefined });
  const off = { transfer: false, forward: false, incoming: false };
  expect((await gateway.api('GET', `/sites/${site}`)).features).toMatchObject(off);
  await gateway.api('PATCH', `/sites/${site}`, { features: { ...off, dtmf: false } });
  const phone = await lab.phone({ site });

  await desk.dial(line.username);
  expect((await desk.event('CALL_CLOSED')).param).toMatch(/^480/);
  await phone.call(desk.number);
  await expect(phone.button('Transfer').and(phone.page.locator(':enabled'))).toHaveCount(0);
  const later = pbx.fromGateway.fromNow();
  for (const type of ['transfer', 'consult', 'dtmf']) {
    await phone.sendRaw({ type, number: '2999', digit: '5' });
    expect(await phone.notice(type)).toMatchObject({ cause: 'switched-off' });
  }
  await hearEachOther(phone, desk);
  expect(later.flow().filter((label) => label !== 'ACK')).toEqual([]);
  expect(desk.digits).toBe('');

  await phone.hangUp();
  await desk.event('CALL_CLOSED', 2);
  await gateway.api('PATCH', `/sites/${site}`, { features: { ...off, incoming: true } });
  await desk.dial(line.username);
  await phone.shows('incoming');
  await phone.sendRaw({ type: 'forward', number: '2999' });
  expect(await phone.notice('forward')).toMatchObject({ cause: 'switched-off' });
  await phone.shows('incoming');
});

test('the targets of a forward, a transfer and a consultation pass the number policy', async ({
  pbx,
  line,
  phone,
  desk,
}) => {
  await desk.dial(line.username);
  await phone.shows('incoming');
  await phone.forward('3001');
  expect(await phone.notice('forward')).toMatchObject({ cause: 'number-not-allowed' });
  await phone.answer();
  await phone.transfer('3002');
  expect(await phone.notice('transfer')).toMatchObject({ cause: 'number-not-allowed' });
  await expect(phone.alert).toContainText(/not allowed/i);
  await phone.sendRaw({ type: 'consult', number: '3003' });
  expect(await phone.notice('consult')).toMatchObject({ cause: 'number-not-allowed' });

  await phone.shows('in-call');
  await hearEachOther(phone, desk);
  expect(pbx.fromGateway.flow()).toEqual(['180 INVITE', '200 INVITE']);
});

test('so do a redirect and a REFER from the far end', async ({ lab, pbx, phone }) => {
  const target = `<sip:3001@${pbx.domain}>`;
  const redirecting = await lab.sipp((s) => s.refuse(302, { headers: [`Contact: ${target}`] }));
  await phone.dial(redirecting.number);
  await phone.shows('not-allowed');

  const referring = await lab.sipp((s) =>
    s
      .answer()
      .ask('REFER', { headers: [`Refer-To: ${target}`] }, 403)
      .accept('BYE'),
  );
  await phone.call(referring.number);
  await referring.received.find('403 REFER');
  await hearEachOther(phone, referring);
  expect(pbx.fromGateway.list('INVITE', ({ uri }) => uri.includes('sip:3001'))).toEqual([]);
});

for (const how of ['transfer', 'forward'] as const) {
  test(`a call handed over by a ${how} still counts against the site`, async ({
    lab,
    gateway,
    pbx,
    line,
    desk,
  }) => {
    const phone = await lab.phone({ site: await gateway.addSite({ limits: { callsAtOnce: 1 } }) });
    const target = await lab.baresip();
    await desk.dial(line.username);
    if (how === 'transfer') {
      await phone.answer();
      await hearEachOther(phone, desk);
    }
    await phone[how](target.number);
    await phone.shows('transferred');
    await hearEachOther(desk, target);

    await phone.dial('4486');
    await phone.shows('not-allowed');
    expect(phone.log).toContain('site-busy');
    expect(pbx.fromGateway.list('INVITE', ({ uri }) => uri.includes('4486'))).toEqual([]);
  });
}
