import { expect, hearEachOther, test } from '../lab/index.js';
import { deadOffer } from '../lab/visitor.js';

test('a CANCEL that crosses the 200 is followed by ACK and BYE', async ({ lab }) => {
  // Kamailio swallows the CANCEL, as if the 200 had already passed it.
  const pbx = await lab.ownPbx({
    firstRule: 'if (is_method("CANCEL")) { sl_send_reply("200", "OK"); exit; }',
  });
  await lab.addLine();
  const peer = await lab.sipp((s) =>
    s.expect('INVITE').reply(180).pause().reply(200, { to: 'INVITE', sdp: true }).expect('ACK').accept('BYE'),
  );
  const phone = await lab.phone();
  await phone.dial(peer.number);
  await phone.shows('ringing');
  await phone.hangUp();
  await pbx.fromGateway.find('CANCEL');
  await peer.proceed();
  await peer.finished();
  await phone.shows('cancelled');
  await Promise.all([phone.hearsNothing(), peer.hearsNothing()]);
});

for (const step of ['the 407', 'the first provisional response']) {
  test(`hanging up before ${step} leaves nothing ringing`, async ({ lab, gateway }) => {
    // A barred "gate" makes Kamailio ignore the INVITE, until a retransmission finds it open.
    const which = step === 'the 407' ? '==' : '!=';
    const pbx = await lab.ownPbx({
      firstRule: `if (is_method("INVITE") && $au ${which} $null && $sht(lab=>barred-gate) != $null) exit;`,
    });
    await pbx.bar('gate');
    await lab.addLine();
    const desk = await lab.baresip({ answer: 'manual' });
    const phone = await lab.phone();
    await phone.dial(desk.number);
    await pbx.fromGateway.findMany(step === 'the 407' ? 1 : 2, 'INVITE');
    await phone.hangUp();
    await phone.shows('cancelled');
    expect(pbx.fromGateway.list('CANCEL'), 'RFC 3261 §9.1').toEqual([]);

    await pbx.unbar('gate');
    await pbx.toGateway.find(step === 'the 407' ? '407 INVITE' : '487 INVITE');
    await phone.leave();
    await gateway.expectNothingLeft();
    await expect.poll(() => desk.liveCalls()).toBe(0);
    expect(pbx.fromGateway.list('INVITE')).toHaveLength(step === 'the 407' ? 1 : 2);
  });
}

test('hanging up ever later in set-up leaves nothing, and the next call works', async ({
  gateway,
  phone,
  desk,
}) => {
  await phone.call(desk.number);
  await expect.poll(() => desk.liveCalls()).toBe(1);
  await phone.hangUp();
  for (const cue of ['"call"', '"media-answer"', '"ringing"', '"in-call"']) {
    await phone.shows(/completed|cancelled/);
    await expect.poll(() => gateway.status()).toMatchObject({ calls: 0, dialogs: 0, endpoints: 0 });
    const before = (await gateway.calls()).length;
    await phone.page.evaluate((text) => {
      const socket = window.labSocket;
      let calling = false;
      const hangUp = ({ data }) => {
        // A prepared path has a media answer too, before there is a call.
        calling ||= data.includes('"call"');
        if (!calling) return;
        if (!data.includes(text) && !data.includes('"in-call"')) return;
        socket.removeEventListener('message', hangUp);
        socket.send('{"type":"hang-up"}');
      };
      socket.addEventListener('message', hangUp);
    }, cue);
    await phone.dial(desk.number);
    await expect
      .poll(async () => (await gateway.calls()).filter(({ endedAt }) => endedAt).length)
      .toBe(before + 1);
  }
  await expect.poll(() => desk.liveCalls()).toBe(0);
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
});

test('a caller who cancels while the visitor is answering leaves nothing', async ({ lab, line }) => {
  const visitor = await lab.visitor();
  await visitor.leased();
  const caller = await lab.sipp((s) =>
    s.invite(line.username).expect(180).pause().cancel().expect(487).ack(),
  );
  await visitor.next('call');
  visitor.send({ type: 'answer', offer: deadOffer });
  await visitor.next('media-answer');
  await caller.proceed();
  await caller.finished();
  expect((await visitor.outcome()).state).toBe('cancelled');
});

test('BYEs that cross are both answered', async ({ lab, phone }) => {
  const peer = await lab.sipp((s) => s.answer().expect('BYE').ask('BYE').reply(200, { to: 'BYE' }));
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  await phone.hangUp();
  await phone.shows('completed');
  await peer.finished();
});
