/** What every SipStack does with transactions and dialogs, against SIPp. */
import { expect, until } from '../lab/index.js';
import { Ends, test } from './sip-rig.js';

const reliable = (sequence: number) => ({
  sdp: true as const,
  headers: ['Require: 100rel', `RSeq: ${sequence}`],
});

test('a refusal is acknowledged, and the INVITE can be sent again with its Call-ID', async ({ rig }) => {
  const peer = await rig.sipp((s) => s.answer().accept('BYE'));
  const { from, callId } = rig.outgoing('INVITE');
  const refused = await (await rig.invite('4486', { from, callId })).result;
  expect([refused.response.status, refused.response.local, refused.dialog]).toEqual([486, false, undefined]);
  const { dialog } = await (await rig.invite(peer.number, { from, callId, cseq: 8 })).result;
  await new Ends(dialog!).hangUp();
  await expect.poll(() => rig.pbx.fromGateway.flow()).toEqual(['INVITE', 'ACK', 'INVITE', 'ACK', 'BYE']);
});

test('a PBX that is slow to ring is known to be there', async ({ rig }) => {
  const peer = await rig.sipp((s) => s.expect('INVITE').pause().reply(486, { to: 'INVITE' }).expect('ACK'));
  const call = await rig.invite(peer.number);
  await until('100 Trying', () => call.provisionals[0]?.status === 100, 3500);
  await peer.proceed();
  expect((await call.result).response.status).toBe(486);
});

test('a reliable provisional response gets its PRACK, and an early UPDATE its answer', async ({ rig }) => {
  const peer = await rig.sipp((s) =>
    s
      .expect('INVITE')
      .reply(183, reliable(41))
      .accept('PRACK')
      .ask('UPDATE', { sdp: true })
      .reply(200, { to: 'INVITE' })
      .expect('ACK')
      .accept('BYE'),
  );
  const call = await rig.invite(peer.number);
  expect((await call.hears(183)).body).toContain('m=audio');
  expect((await peer.received.find('PRACK')).header('RAck')).toBe('41 7 INVITE');
  (await until('an UPDATE', () => call.updates[0])).respond(200, await rig.session());
  await new Ends((await call.result).dialog!).hangUp();
  await peer.finished();
  expect((await peer.received.find('ACK')).cseq).toBe(7);
});

test('a caller that requires it is rung reliably', async ({ rig }) => {
  const number = await rig.register();
  const peer = await rig.sipp((s) =>
    s
      .invite(number, { headers: ['Require: 100rel'] })
      .prack(180)
      .expect(200)
      .ack()
      .ask('BYE'),
  );
  const invite = await rig.nextInvite();
  invite.respond(180, { headers: { Contact: await rig.contact() } });
  await peer.received.find('200 PRACK');
  const ends = new Ends((await invite.accept(await rig.session()))!.dialog);
  await ends.acceptBye();
  await peer.finished();
});

for (const [how, early] of [
  ['unreliably', { sdp: true }],
  ['reliably', reliable(1)],
] as const) {
  test(`after one fork has rung ${how}, the dialog is that of the fork that answers`, async ({ rig }) => {
    const peer = await rig.sipp((s) => {
      s.expect('INVITE').reply(183, { ...early, tag: 'first' });
      if (how === 'reliably') s.accept('PRACK');
      s.reply(200, { to: 'INVITE', sdp: true, tag: 'second' }).expect('ACK').accept('BYE');
    });
    const ends = await rig.call(peer.number);
    expect(ends.dialog.remoteTag).toBe('second');
    await ends.hangUp();
    await peer.finished();
    const tags = ['ACK', 'BYE'].map((method) => peer.received.list(method)[0].tag('To'));
    expect(tags).toEqual(['second', 'second']);
  });
}

test('when two forks answer, the call stays with the first', async ({ rig, engine }) => {
  const peer = await rig.sipp((s) =>
    s.answer().reply(200, { to: 'INVITE', sdp: true, tag: 'late' }).accept('BYE').accept('BYE'),
  );
  const ends = await rig.call(peer.number);
  await rig.pbx.toGateway.find('200 INVITE', (answer) => answer.tag('To') === 'late');
  // drachtio never shows the later 200, so that fork has to end its call by itself (docs/engines.md).
  if (engine === 'embedded') {
    for (const method of ['ACK', 'BYE'])
      await rig.pbx.fromGateway.find(method, (sent) => sent.tag('To') === 'late');
  }
  await ends.hangUp();
  await peer.received.find('BYE', (bye) => bye.tag('To') === 'sipp');
  expect([ends.lost, ends.requests]).toEqual([false, []]);
});

for (const when of ['at once', 'while it rings']) {
  test(`an INVITE is cancelled ${when}`, async ({ rig }) => {
    const peer = await rig.sipp((s) =>
      s.expect('INVITE').reply(180).accept('CANCEL').reply(487, { to: 'INVITE' }).expect('ACK'),
    );
    const call = await rig.invite(peer.number);
    await (when === 'at once' ? Promise.resolve() : call.hears(180));
    call.cancel();
    call.cancel();
    const { response, dialog } = await call.result;
    expect(dialog).toBeUndefined();
    // An INVITE that has not left yet need not leave.
    if (response.local) return expect(rig.pbx.fromGateway.flow()).toEqual([]);
    expect(response.status).toBe(487);
    await peer.finished();
  });
}

test('a 200 that crosses the CANCEL gives a dialog, which is ended', async ({ rig }) => {
  const peer = await rig.sipp((s) =>
    s
      .expect('INVITE')
      .reply(180)
      .accept('CANCEL')
      .reply(200, { to: 'INVITE', sdp: true })
      .expect('ACK')
      .accept('BYE'),
  );
  const call = await rig.invite(peer.number);
  await call.hears(180);
  call.cancel();
  const { dialog } = await call.result;
  await dialog!.request('BYE');
  dialog!.close();
  await peer.finished();
  expect(peer.received.list('BYE')).toHaveLength(1);
});

test('a caller that cancels is told 487, and can no longer be answered', async ({ rig }) => {
  const number = await rig.register();
  const peer = await rig.sipp((s) => s.invite(number).expect(180).cancel().expect(487).ack());
  const invite = await rig.nextInvite();
  invite.respond(180);
  expect((await invite.cancelled).method).toBe('CANCEL');
  expect(await invite.accept(await rig.session())).toBeUndefined();
  await peer.finished();
  await expect
    .poll(() => rig.pbx.fromGateway.flow().sort())
    .toEqual(['180 INVITE', '200 CANCEL', '487 INVITE']);
});

test('a dialog goes on after a refused re-INVITE, and one without an offer is answered in the ACK', async ({
  rig,
}) => {
  const peer = await rig.sipp((s) =>
    s
      .answer()
      .refuse(491)
      .accept('INVITE')
      .refuse(488)
      .send('INVITE')
      .expect(200)
      .ack({ sdp: true })
      .accept('BYE'),
  );
  const ends = await rig.call(peer.number);
  for (const status of [491, 200, 488]) {
    expect((await ends.dialog.request('INVITE', await rig.session())).status).toBe(status);
  }
  const reinvite = await ends.next();
  reinvite.respond(200, await rig.session());
  expect((await reinvite.acked)?.body).toContain('m=audio');
  await ends.hangUp();
  await peer.finished();
});

test('requests wait for a listener, and a closed dialog answers 481', async ({ rig }) => {
  const peer = await rig.sipp((s) => s.answer().ask('OPTIONS').pause().ask('INFO', {}, 481));
  const { dialog } = await (await rig.invite(peer.number)).result;
  await rig.pbx.toGateway.find('OPTIONS');
  const options = await new Ends(dialog!).next();
  options.respond(200);
  options.respond(500);
  dialog!.close();
  dialog!.close();
  await peer.proceed();
  await peer.finished();
  expect(
    rig.pbx.fromGateway
      .list()
      .filter(({ status }) => status)
      .map(({ label }) => label),
  ).toEqual(['200 OPTIONS', '481 INFO']);
});

test('a request outside a dialog is handed up and answered', async ({ rig }) => {
  const number = await rig.register();
  const asked = rig.stack.request(rig.outgoing('NOTIFY', number, { headers: { Event: 'message-summary' } }));
  const notify = await until('a NOTIFY', () => rig.requests[0]);
  expect([notify.message.method, notify.message.get('event')]).toEqual(['NOTIFY', 'message-summary']);
  notify.respond(200, { headers: { Warning: '399 lab "noted"' } });
  expect((await asked).get('warning')).toBe('399 lab "noted"');
});
