import { expect, hearEachOther, test } from '../lab/index.js';

const announcement = 1850;

for (const reliable of [false, true]) {
  test(`early media is heard in place of ringback, ${reliable ? 'with' : 'without'} PRACK`, async ({
    lab,
    phone,
  }) => {
    const peer = await lab.sipp((s) => {
      s.expect('INVITE').reply(180).pause();
      s.reply(183, { to: 'INVITE', sdp: true, headers: reliable ? ['Require: 100rel', 'RSeq: 7'] : [] });
      if (reliable) s.accept('PRACK');
      // The reliable response has settled the SDP, so the 200 needs none.
      s.pause().reply(200, { to: 'INVITE', sdp: reliable ? undefined : true });
      s.expect('ACK').accept('BYE');
    });
    await phone.dial(peer.number);
    await phone.shows('ringing');
    await peer.proceed();
    await Promise.all([phone.hears(peer.tone), phone.ownSounds.hearsNothing()]);
    await phone.shows('early-media');
    const { cseq } = await peer.received.find('INVITE');
    const acknowledged = peer.received.list('PRACK').map((prack) => prack.header('RAck'));
    expect(acknowledged).toEqual(reliable ? [`7 ${cseq} INVITE`] : []);

    await peer.proceed();
    await phone.shows('in-call');
    await hearEachOther(phone, peer);
  });
}

test('our ringing is sent reliably to a caller who requires that', async ({ lab, line, phone }) => {
  const caller = await lab.sipp((s) =>
    s
      .invite(line.username, { headers: ['Require: 100rel'] })
      .prack(180)
      .expect(200)
      .ack()
      .accept('BYE'),
  );
  await caller.received.find('200 PRACK');
  await phone.answer();
  await hearEachOther(phone, caller);
});

test('of several forks, the one that answers is heard, and a late one is ended', async ({
  lab,
  phone,
  engine,
}) => {
  const peer = await lab.sipp((s) => {
    const rtp = s.otherAudio(announcement);
    s.expect('INVITE').reply(183, { tag: 'early', sdp: { rtp } }).pause();
    s.reply(200, { to: 'INVITE', sdp: true }).expect('ACK').pause();
    s.reply(200, { to: 'INVITE', tag: 'late', sdp: { rtp } }).expect('ACK').accept('BYE').accept('BYE');
  });
  await phone.dial(peer.number);
  await phone.hears(announcement);
  await peer.proceed();
  await hearEachOther(phone, peer);

  await peer.proceed();
  await lab.pbx.toGateway.find('200 INVITE', (answer) => answer.tag('To') === 'late');
  // drachtio never shows the later 200, so that fork has to end its call by itself (docs/engines.md).
  if (engine === 'embedded') expect((await peer.received.find('BYE')).tag('To')).toBe('late');
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
});

test('a number with two phones rings both, and the first to answer has the call', async ({ lab, phone }) => {
  const first = await lab.baresip({ answer: 'manual' });
  const second = await lab.baresip({ answer: 'manual', number: first.number });
  await phone.dial(first.number);
  await first.event('CALL_INCOMING');
  await second.answer();
  await first.event('CALL_CLOSED');
  await hearEachOther(phone, second);
});

test("a 302 is followed, on the account's own PBX whatever host it names", async ({
  lab,
  pbx,
  phone,
  desk,
}) => {
  const peer = await lab.sipp((s) =>
    s.refuse(302, { headers: [`Contact: <sip:${desk.number}@127.0.0.9:${desk.port}>`] }),
  );
  await phone.call(peer.number);
  await hearEachOther(phone, desk);
  expect(pbx.fromGateway.list('INVITE').at(-1)!.uri).toMatch(`sip:${desk.number}@${pbx.domain}`);
});

test('redirects that go round in a circle end the call', async ({ lab }) => {
  const firstRule = `
    if (is_method("INVITE")) { append_to_reply("Contact: <$ru>\\r\\n"); sl_send_reply("302", "Moved"); exit; }`;
  const pbx = await lab.ownPbx({ firstRule });
  await lab.addLine();
  const phone = await lab.phone();
  await phone.dial('2999');
  await phone.shows(/error|unavailable/);
  expect(pbx.fromGateway.list('INVITE').length).toBeLessThan(10);
});

test('422 is answered with a longer session interval', async ({ lab }) => {
  const firstRule = `
    if (is_method("INVITE") && !is_present_hf("Min-SE")) {
      append_to_reply("Min-SE: 1200\\r\\n");
      sl_send_reply("422", "Session Interval Too Small");
      exit;
    }`;
  await lab.ownPbx({ firstRule });
  await lab.addLine();
  const peer = await lab.sipp((s) => s.answer().accept('BYE'));
  const phone = await lab.phone();
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  const invite = await peer.received.find('INVITE');
  expect(parseInt(invite.header('Min-SE'))).toBe(1200);
  expect(parseInt(invite.header('Session-Expires'))).toBeGreaterThanOrEqual(1200);
});

test('a caller who asks for too short a session interval gets 422', async ({ lab, line, phone }) => {
  const headers = ['Supported: timer', 'Session-Expires: 10'];
  const caller = await lab.sipp((s) => s.invite(line.username, { headers }).expect(422).ack());
  await caller.finished();
  expect((await caller.received.find('422 INVITE')).header('Min-SE')).toBe('90');
  await phone.shows('ready');
});

test('an INVITE without SDP gets our offer, and its ACK has the answer', async ({ lab, line, phone }) => {
  const caller = await lab.sipp((s) =>
    s
      .invite(line.username, { sdp: undefined })
      .expect(200)
      .ack({ sdp: { codec: 'PCMA' } })
      .accept('BYE'),
  );
  await phone.answer();
  await hearEachOther(phone, caller);
  expect((await caller.received.find('200 INVITE')).body).toMatch(/m=audio \d+ RTP\/AVP 0 8/);
});

test('compact and folded headers, a tel: URI and a non-ASCII name are understood', async ({ lab }) => {
  const short = { Via: 'v', From: 'f', To: 't', 'Call-ID': 'i', Contact: 'm', 'Content-Type': 'c' };
  const respell = (text: string) => text.replace(/^[\w-]+(?=:)/gm, (name) => short[name] ?? name);
  // SIPp strips the white space that folds a line, so the proxy adds that.
  const firstRule = `if (is_method("INVITE")) subst_hf("From", "/ </\\r\\n\\t</", "f");`;
  const pbx = await lab.ownPbx({ firstRule });
  const { username } = await lab.addLine();
  const phone = await lab.phone();
  const from = '"Ügyfélszolgálat 東京" <tel:+3615550100>';
  const caller = await lab.sipp((s) => s.call(username, { from, respell }).accept('BYE'));
  await expect(phone.peer).toContainText('Ügyfélszolgálat 東京');
  await expect(phone.page.getByText('+3615550100').first()).toBeVisible();
  await phone.answer();
  await hearEachOther(phone, caller);
  await phone.hangUp();
  await caller.finished();
  expect((await pbx.toGateway.find('INVITE')).text).toMatch(/^f: ".*"\r\n\t<tel:/m);
});

test('a non-ASCII display name of ours arrives whole', async ({ lab, pbx, desk }) => {
  await lab.addLine({ displayName: 'Látogató "web"' });
  const phone = await lab.phone();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect((await pbx.fromGateway.find('INVITE')).header('From')).toContain('"Látogató \\"web\\""');
});
