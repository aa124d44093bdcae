/** What every SipStack does on each transport, through Kamailio. */
import { makeCertificate } from '../lab/certificates.js';
import { expect, takePorts } from '../lab/index.js';
import { Ends, sdp, test } from './sip-rig.js';

for (const transport of ['udp', 'tcp', 'tls'] as const) {
  test(`over ${transport}, a call goes out and each side sends requests in it`, async ({ rig }) => {
    rig.transport = transport;
    const peer = await rig.sipp((s) =>
      s.answer().accept('INVITE').accept('INFO').ask('INVITE', { sdp: true }).ask('BYE'),
    );
    const ends = await rig.call(peer.number);
    expect(ends.dialog).toMatchObject({ remoteTag: 'sipp', remoteTarget: `sip:sipp@127.0.0.1:${peer.port}` });
    expect((await ends.dialog.request('INVITE', await rig.session())).status).toBe(200);
    const body = 'Signal=5\r\nNote=árvíztűrő\r\n';
    const info = await ends.dialog.request('INFO', { headers: { 'Content-Type': 'text/plain' }, body });
    expect(info.status).toBe(200);

    const reinvite = await ends.next();
    expect(reinvite.source).toMatchObject({ transport, address: '127.0.0.1' });
    reinvite.respond(200, await rig.session());
    expect((await reinvite.acked)?.method).toBe('ACK');
    await ends.acceptBye();
    await peer.finished();

    await rig.pbx.fromGateway.find('200 BYE');
    const sent = rig.pbx.fromGateway.list().filter(({ status }) => !status);
    expect(sent.map(({ label, cseq }) => `${label} ${cseq}`)).toEqual([
      'INVITE 7',
      'ACK 7',
      'INVITE 8',
      'ACK 8',
      'INFO 9',
    ]);
    expect(sent[4].body).toBe(body);
    expect(sent[0].header('Contact')).toBe(await rig.contact());
    for (const { passage, text } of sent) {
      expect(passage.transport).toBe(transport);
      expect(text).toContain(`SIP/2.0/${transport.toUpperCase()} `);
    }
  });

  test(`over ${transport}, a call comes in and we end it`, async ({ rig }) => {
    rig.transport = transport;
    const number = await rig.register();
    const from = '"Árvíz Tűrő" <tel:+3615550100>';
    const peer = await rig.sipp((s) =>
      s.invite(number, { from }).expect(180).expect(200).ack().accept('BYE'),
    );
    const invite = await rig.nextInvite();
    expect(invite.source).toMatchObject({ transport, address: '127.0.0.1', port: rig.hop.port });
    expect(invite.message.get('from')).toContain('"Árvíz Tűrő"');
    invite.respond(180);
    const { dialog, acked } = (await invite.accept(await rig.session()))!;
    expect((await acked)?.method).toBe('ACK');
    expect(await invite.accept(await rig.session())).toBeUndefined();
    await new Ends(dialog).hangUp();
    await peer.finished();

    const answer = await peer.received.find('200 INVITE');
    expect([
      answer.tag('To'),
      answer.body,
      answer.headers('Record-Route').join().includes('ringdown'),
    ]).toEqual([dialog.localTag, sdp, false]);
    expect((await rig.pbx.fromGateway.find('BYE')).passage.transport).toBe(transport);
  });

  test(`over ${transport}, one of our lines calls another through the proxy`, async ({ rig }) => {
    rig.transport = transport;
    const number = await rig.register();
    for (const whoEnds of [0, 1]) {
      const calling = rig.call(number);
      const invite = await rig.nextInvite();
      expect(invite.message.uri).toContain(`sip:${number}@`);
      expect(invite.source).toMatchObject({ transport, address: '127.0.0.1', port: rig.hop.port });
      const { dialog, acked } = (await invite.accept(await rig.session()))!;
      const both = [await calling, new Ends(dialog)];
      expect(await acked).toBeDefined();
      const [one, other] = whoEnds ? both.reverse() : both;
      const asked = one.dialog.request('INVITE', await rig.session());
      const reinvite = await other.next();
      reinvite.respond(200, await rig.session());
      expect([(await asked).status, (await reinvite.acked)?.method]).toEqual([200, 'ACK']);
      await Promise.all([one.hangUp(), other.acceptBye()]);
    }

    const call = await rig.invite(number);
    const invite = await rig.nextInvite();
    invite.respond(180);
    await call.hears(180);
    call.cancel();
    expect([(await invite.cancelled).method, (await call.result).response.status]).toEqual(['CANCEL', 487]);
  });
}

test('headers go out as given, and each line of a response comes back whole', async ({ rig }) => {
  const credentials = ['a', 'b'].map(
    (realm) => `Digest username="x", realm="${realm}", nonce="n", response="0"`,
  );
  const headers = { 'User-Agent': 'plain', Authorization: credentials, Subject: 'one\r\nX-Second: two' };
  const request = rig.outgoing('REGISTER', undefined, { headers, from: '<sip:line@localhost>;tag=1' });
  const response = await rig.stack.request(request);
  expect([response.status, response.local]).toEqual([401, false]);
  expect(response.lines('www-authenticate')).toEqual([expect.stringMatching(/^Digest realm=.*, nonce=/)]);

  const sent = await rig.pbx.fromGateway.find('REGISTER');
  expect([sent.callId, sent.cseq, sent.header('From').toLowerCase()]).toEqual([
    request.callId,
    7,
    request.from,
  ]);
  expect(sent.headers('Authorization').sort()).toEqual(credentials);
  expect(sent.header('X-Second')).toBe('');
  expect(sent.header('Via')).toContain(';rport');
});

test('a certificate from a stranger, or for another name, gets nothing sent to it', async ({ rig }) => {
  rig.transport = 'tls';
  const ask = (serverName: string) =>
    rig.stack.request(rig.outgoing('OPTIONS', undefined, { hop: { ...rig.hop, serverName } }));
  const refused = { status: 503, local: true, reason: expect.stringMatching(/cert/i) };
  expect((await ask('pbx.test')).status).toBe(200);
  expect(await ask('other.test')).toMatchObject(refused);
  expect(await rig.pbx.fromGateway.findMany(1, 'OPTIONS')).toHaveLength(1);

  await rig.ownPbx({ certificate: makeCertificate({ trusted: false }) });
  expect(await ask('pbx.test')).toMatchObject(refused);
  expect(rig.pbx.trace.all).toEqual([]);
});

test('a port where nothing listens gives a local 503', async ({ rig }) => {
  for (const transport of ['tcp', 'tls'] as const) {
    const hop = { ...rig.hop, transport, port: takePorts() };
    const failure = { status: 503, local: true };
    expect(await rig.stack.request(rig.outgoing('OPTIONS', undefined, { hop }))).toMatchObject(failure);
    expect((await (await rig.invite('2000', { hop })).result).response).toMatchObject(failure);
  }
});

test('a PBX that restarts is reached again', async ({ rig }) => {
  await rig.ownPbx({});
  const statuses = async () => {
    const found = [];
    for (rig.transport of ['tcp', 'tls'] as const)
      found.push((await rig.stack.request(rig.outgoing('OPTIONS'))).status);
    return found;
  };
  expect(await statuses()).toEqual([200, 200]);
  await rig.pbx.stop();
  await rig.pbx.start();
  expect(await statuses()).toEqual([200, 200]);
});
