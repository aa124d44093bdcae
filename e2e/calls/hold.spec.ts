import { expect, hearEachOther, test } from '../lab/index.js';
import { offering } from '../lab/sip-trace.js';

test('local, remote and mutual hold with a desk phone are shown apart', async ({ pbx, phone, desk }) => {
  await phone.call(desk.number);
  await hearEachOther(phone, desk);

  await phone.press('Hold');
  await phone.shows('local-held');
  await pbx.fromGateway.find('INVITE', offering('sendonly'));
  await phone.hearsNothing();

  await desk.hold();
  await phone.shows('both-held');
  await phone.press('Resume');
  await phone.shows('remote-held');

  await desk.resume();
  await phone.shows('in-call');
  await phone.hears(desk.tone);
});

test('nobody is overheard while the visitor holds', async ({ lab, phone }) => {
  const peer = await lab.sipp((s) =>
    s
      .answer()
      .accept('INVITE', { sdp: { direction: 'recvonly' } })
      .accept('INVITE')
      .accept('BYE'),
  );
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  await phone.press('Hold');
  await peer.received.find('INVITE', offering('sendonly'));
  await Promise.all([phone.hearsNothing(), peer.hearsNothing()]);
  await phone.press('Resume');
  await peer.received.findMany(2, 'INVITE', offering('sendrecv'));
  await hearEachOther(phone, peer);
});

test("a held visitor hears the PBX's music, and may hold in turn", async ({ lab, phone }) => {
  const music = 1850;
  let rtp;
  const peer = await lab.sipp((s) => {
    rtp = s.otherAudio(music);
    s.answer()
      .pause()
      .ask('INVITE', { sdp: { direction: 'sendonly', rtp } });
    s.accept('INVITE', { sdp: { direction: 'inactive', rtp } });
    s.accept('INVITE', { sdp: { direction: 'sendonly', rtp } });
    s.pause().ask('INVITE', { sdp: true }).accept('BYE');
  });
  await phone.call(peer.number);
  await peer.proceed();
  await phone.shows('remote-held');
  await peer.received.find('200 INVITE', offering('recvonly'));
  await Promise.all([phone.hears(music), rtp.hearsNothing(), peer.hearsNothing()]);

  await phone.press('Hold');
  await phone.shows('both-held');
  await peer.received.find('INVITE', offering('inactive'));
  await phone.hearsNothing();
  await phone.press('Resume');
  await phone.shows('remote-held');
  await phone.hears(music);

  await peer.proceed();
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
});

test('an account may have our music played, with no re-INVITE', async ({ lab, pbx, desk }) => {
  await lab.addLine({ holdMusic: 'gateway' });
  const phone = await lab.phone();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  const later = pbx.fromGateway.fromNow();

  await phone.press('Hold');
  await phone.shows('local-held');
  await Promise.all([phone.hearsNothing(), desk.hearsMusic(), desk.doesNotHear(phone.tone)]);
  await phone.press('Resume');
  await hearEachOther(phone, desk);
  expect(later.flow()).toEqual([]);
});

test('a hold refused with 488 silences the microphone, and is shown', async ({ lab, phone }) => {
  const peer = await lab.sipp((s) =>
    s.answer().expect('INVITE').reply(100).pause().reply(488, { to: 'INVITE' }).expect('ACK').accept('BYE'),
  );
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  await phone.press('Hold');
  await peer.hearsNothing();

  await peer.proceed();
  expect(await phone.notice('hold')).toMatchObject({ status: 488 });
  await expect(phone.alert).toContainText(/hold/i);
  await Promise.all([peer.hearsNothing(), phone.hearsNothing()]);
  await phone.press('Resume');
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
});

test('when both sides hold at once, 491 and a retry bring them to agree', async ({ lab, phone }) => {
  const held = { sdp: { direction: 'sendonly' } } as const;
  const peer = await lab.sipp((s) => {
    s.answer().expect('INVITE').reply(100).ask('INVITE', held, 491);
    s.reply(491, { to: 'INVITE' }).expect('ACK');
    s.accept('INVITE', { sdp: { direction: 'recvonly' } });
    s.ask('INVITE', held).accept('INVITE', held);
    s.pause().ask('INVITE', { sdp: true }).accept('BYE');
  });
  await phone.call(peer.number);
  await phone.press('Hold');
  await phone.shows('both-held');
  expect(peer.received.list('INVITE', offering('sendonly'))).toHaveLength(2);
  await peer.received.find('200 INVITE', offering('inactive'));
  await Promise.all([peer.hearsNothing(), phone.hearsNothing()]);

  await phone.press('Resume');
  await phone.shows('remote-held');
  await peer.proceed();
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
});
