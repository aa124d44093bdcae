import { expect, hearEachOther, test } from '../lab/index.js';

const held = { sdp: { direction: 'recvonly' } } as const;

test('a blind transfer joins the other party to the target', async ({ lab, pbx, phone, desk }) => {
  const target = await lab.baresip();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await phone.transfer(target.number);
  await phone.shows('transferred');
  expect((await pbx.fromGateway.find('REFER')).header('Refer-To')).toContain(
    `sip:${target.number}@${pbx.domain}`,
  );
  await pbx.fromGateway.find('200 NOTIFY');
  await Promise.all([hearEachOther(desk, target), phone.hearsNothing()]);
});

test('the call goes on when a REFER is refused, or its NOTIFY says 486', async ({ lab, phone }) => {
  const peer = await lab.sipp((s) => {
    s.answer();
    s.accept('INVITE', held).expect('REFER').reply(403).accept('INVITE');
    s.accept('INVITE', held).expect('REFER').reply(202).notify(100).notify(486).accept('INVITE');
    s.accept('BYE');
  });
  await phone.call(peer.number);
  for (const status of [403, 486]) {
    await phone.transfer('2999');
    expect(await phone.notice('transfer')).toMatchObject({ status });
    await expect(phone.alert).toContainText(/transfer/i);
    await phone.shows('in-call');
    await hearEachOther(phone, peer);
  }
  await phone.hangUp();
  await peer.finished();
});

test('asking first: consult, switch between the parties, and go back', async ({ lab, phone }) => {
  const heldAndResumed = (s) => s.accept('INVITE', held).accept('INVITE');
  const caller = await lab.sipp((s) => heldAndResumed(heldAndResumed(s.answer())).accept('BYE'));
  const colleague = await lab.sipp((s) => heldAndResumed(s.answer()).accept('BYE'));
  await phone.call(caller.number);
  await phone.transfer(colleague.number, 'Ask first');
  await hearEachOther(phone, colleague);
  await Promise.all([caller.hearsNothing(), phone.doesNotHear(caller.tone)]);

  await phone.press('Switch');
  await expect(phone.peer).toContainText(caller.number);
  await Promise.all([hearEachOther(phone, caller), colleague.hearsNothing()]);
  await phone.press('Switch');
  await hearEachOther(phone, colleague);

  await phone.press('Go back');
  await colleague.finished();
  await phone.shows('in-call');
  await hearEachOther(phone, caller);
});

test('a consultation that fails leaves the first party, and Hang up ends both', async ({
  lab,
  phone,
  desk,
}) => {
  const colleague = await lab.baresip();
  await phone.call(desk.number);
  await phone.transfer('4486', 'Ask first');
  expect(await phone.notice('consult')).toMatchObject({ state: 'busy' });
  await expect(phone.peer).toContainText(desk.number);

  await phone.transfer(colleague.number, 'Ask first');
  await hearEachOther(phone, colleague);
  await phone.hangUp();
  await Promise.all([desk.event('CALL_CLOSED'), colleague.event('CALL_CLOSED')]);
});

test('an attended transfer is completed with Replaces', async ({ lab, phone }) => {
  const first = await lab.sipp((s) =>
    s.answer().accept('INVITE', held).expect('REFER').reply(202).notify(100).notify(200).accept('BYE'),
  );
  const second = await lab.baresip();
  await phone.call(first.number);
  await hearEachOther(phone, first);
  await phone.transfer(second.number, 'Ask first');
  await Promise.all([hearEachOther(phone, second), first.hearsNothing()]);

  await phone.press('Complete transfer');
  await phone.shows('transferred');
  await first.finished();
  const consultation = await lab.pbx.toGateway.find('200 INVITE', (m) =>
    m.header('To').includes(`sip:${second.number}@`),
  );
  const referTo = (await first.received.find('REFER')).header('Refer-To');
  const [callId, ...tags] = decodeURIComponent(/[?&]Replaces=([^&>]+)/.exec(referTo)![1]).split(';');
  expect(referTo).toContain(`sip:${second.number}`);
  expect(callId).toBe(consultation.callId);
  expect(tags.sort()).toEqual([`from-tag=${consultation.tag('From')}`, `to-tag=${consultation.tag('To')}`]);
  await Promise.all([second.event('CALL_CLOSED'), phone.hearsNothing()]);
});

test('the far end transfers the visitor with REFER', async ({ lab, pbx, phone, desk }) => {
  const target = await lab.baresip();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await desk.transfer(target.number);
  await pbx.fromGateway.find('202 REFER');
  await pbx.fromGateway.find('NOTIFY', ({ body }) => body.startsWith('SIP/2.0 200'));
  await desk.event('CALL_CLOSED');
  await expect(phone.peer).toContainText(target.number);
  await phone.shows('in-call');
  await hearEachOther(phone, target);
});

test("the far end's REFER to a busy number leaves the call as it was", async ({ lab, pbx, phone }) => {
  const peer = await lab.sipp((s) => {
    s.answer().ask('REFER', { headers: [`Refer-To: <sip:4486@${pbx.domain}>`] }, 202);
    s.accept('NOTIFY').accept('NOTIFY').accept('BYE');
  });
  await phone.call(peer.number);
  const result = await peer.received.find('NOTIFY', ({ body }) => body.startsWith('SIP/2.0 486'));
  expect(result.header('Subscription-State')).toMatch(/^terminated/);
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
});

test('the far end transfers the visitor with an INVITE that has Replaces', async ({
  lab,
  pbx,
  line,
  phone,
  desk,
}) => {
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  const answer = await pbx.toGateway.find('200 INVITE');
  const replaces = (tag) => ({
    headers: [`Replaces: ${answer.callId};to-tag=${tag};from-tag=${answer.tag('To')}`],
  });

  await (await lab.sipp((s) => s.invite(line.username, replaces('wrong')).expect(481).ack())).finished();
  const successor = await lab.sipp((s) => s.call(line.username, replaces(answer.tag('From'))).accept('BYE'));
  await desk.event('CALL_CLOSED');
  await expect(phone.peer).toContainText(successor.number);
  await hearEachOther(phone, successor);
  await phone.hangUp();
  await successor.finished();
});

test('a ringing call is forwarded without being answered', async ({ lab, pbx, line, phone }) => {
  const caller = await lab.sipp((s) => s.invite(line.username).expect(302).ack());
  await phone.shows('incoming');
  await phone.forward('2999');
  await phone.shows('transferred');
  await caller.finished();
  expect((await caller.received.find('302 INVITE')).header('Contact')).toContain(`sip:2999@${pbx.domain}`);
  expect(pbx.fromGateway.flow()).toEqual(['180 INVITE', '302 INVITE']);
});
