import { expect, hearEachOther, test } from '../lab/index.js';

const offersOf = (phone) => phone.received.filter((frame) => frame.includes('"media-answer"')).length;

test('audio follows a re-INVITE or an UPDATE that moves it, and the browser is untouched', async ({
  lab,
  phone,
}) => {
  let moved, movedAgain;
  const peer = await lab.sipp((s) => {
    [moved, movedAgain] = [s.otherAudio(1730), s.otherAudio(1850)];
    s.answer()
      .pause()
      .ask('INVITE', { sdp: { rtp: moved, codec: 'PCMA' } });
    s.pause()
      .ask('UPDATE', { sdp: { rtp: movedAgain } })
      .accept('BYE');
  });
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  const offers = offersOf(phone);
  await peer.proceed();
  await Promise.all([hearEachOther(phone, moved), peer.hearsNothing()]);
  await peer.proceed();
  await hearEachOther(phone, movedAgain);
  expect((await peer.received.find('200 UPDATE')).body).toMatch(/m=audio \d+ RTP\/AVP 0/);
  expect(offersOf(phone)).toBe(offers);
});

test('a re-INVITE without SDP gets a fresh offer, which ends a hold', async ({ lab, phone }) => {
  const peer = await lab.sipp((s) => {
    s.answer()
      .ask('INVITE', { sdp: { direction: 'inactive' } })
      .pause();
    s.send('INVITE').expect(200).ack({ sdp: true }).accept('BYE');
  });
  await phone.dial(peer.number);
  await phone.shows('remote-held');
  await peer.proceed();
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
  expect(peer.received.list('200 INVITE').at(-1)!.body).toContain('a=sendrecv');
});

test('a re-INVITE that we cannot accept gets 488, and OPTIONS 200; the call goes on', async ({
  lab,
  phone,
}) => {
  const peer = await lab.sipp((s) =>
    s
      .answer()
      .ask('INVITE', { sdp: { codec: 'G729' } }, 488)
      .ask('OPTIONS')
      .ask('INVITE', { sdp: true })
      .pause()
      .ask('BYE'),
  );
  await phone.call(peer.number);
  await peer.received.find('200 INVITE');
  await hearEachOther(phone, peer);
  await peer.proceed();
  await peer.finished();
  await phone.shows('completed');
});

test('requests follow the route set and a changed Contact, and answer a challenge', async ({
  lab,
  engine,
}) => {
  const firstRule = `if (is_method("INVITE|BYE") && has_totag() && !($ua =~ "SIPp")) route(AUTHENTICATE);`;
  const pbx = await lab.ownPbx({ firstRule });
  await lab.addLine();
  const headers = ['Contact: <sip:moved@[local_ip]:[local_port]>'];
  const peer = await lab.sipp((s) =>
    s
      .answer()
      .accept('INVITE', { headers, sdp: { direction: 'recvonly' } })
      .accept('INVITE', { headers })
      .accept('BYE'),
  );
  const phone = await lab.phone();
  await phone.call(peer.number);
  await phone.press('Hold');
  await phone.press('Resume');
  await peer.received.findMany(3, 'ACK');
  await hearEachOther(phone, peer);
  await phone.hangUp();
  await peer.finished();

  const bye = await pbx.fromGateway.find('BYE', (message) => message.header('Proxy-Authorization'));
  // drachtio keeps a dialog's first Contact (docs/engines.md).
  expect(bye.uri).toBe(`sip:${engine === 'freeswitch' ? 'sipp' : 'moved'}@127.0.0.1:${peer.port}`);
  expect(bye.header('Route')).toBe((await pbx.toGateway.find('200 INVITE')).header('Record-Route'));
});

test('a re-INVITE answered with 481 ends the call', async ({ lab, phone }) => {
  const peer = await lab.sipp((s) => s.answer().refuse(481).accept('BYE'));
  await phone.call(peer.number);
  await hearEachOther(phone, peer);
  await phone.press('Hold');
  await phone.shows(/completed|error/);
  await phone.hearsNothing();
});
