/** RTP as PBXs send it, through the whole gateway. SIPp signals, and a scripted peer is its audio. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, hearEachOther, test } from '../lab/index.js';
import { playoutOffsetMs, recordingOf, statsOf } from './browser-stats.js';
import { expectOneStream, expectOnTheClock, lengthOf, upsets } from './checks.js';
import { gatewayAudio, newPeer, sdpOf, watchedPhone } from './far-end.js';

test('a callee that speaks the instant it answers, from a new SSRC, loses no word', async ({ lab }) => {
  const { phone } = await watchedPhone(lab);
  const peer = newPeer(lab);
  const sipp = await lab.sipp((s) =>
    s
      .expect('INVITE')
      .reply(183, sdpOf(peer))
      .pause()
      .reply(200, { to: 'INVITE', ...sdpOf(peer) })
      .expect('ACK')
      .accept('BYE'),
  );
  await phone.dial(sipp.number);
  peer.play(await gatewayAudio(sipp));
  await phone.hears(peer.tone);

  const word = lab.nextTone();
  await sipp.proceed();
  Object.assign(peer, { ssrc: 2, sequence: 0, timestamp: 0, tone: lab.nextTone() });
  peer.say(word, 400);
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
  expect(lengthOf(word, await recordingOf(phone.page))).toBeGreaterThanOrEqual(320);
  expect(await statsOf(phone.page, 'inbound-rtp')).toMatchObject([{ packetsLost: 0 }]);
});

test('re-INVITEs move the audio and change its codec, and the browser is untouched', async ({ lab }) => {
  const { phone } = await watchedPhone(lab);
  const [first, second] = [newPeer(lab), newPeer(lab, '127.0.0.7')];
  const sipp = await lab.sipp((s) => {
    s.answer(sdpOf(first)).pause().ask('INVITE', sdpOf(second, 2)).pause();
    const changed = Object.create(second, { codec: { value: 'PCMA' }, packetMs: { value: 30 } });
    s.ask('INVITE', sdpOf(changed, 3)).accept('BYE');
  });
  await phone.call(sipp.number);
  first.play(await gatewayAudio(sipp));
  await hearEachOther(phone, first);

  await sipp.proceed();
  second.play(await gatewayAudio(sipp, '200 INVITE'));
  await hearEachOther(phone, second);
  await Promise.all([first.hearsNothing(), phone.doesNotHear(first.tone)]);

  await sipp.proceed();
  const answers = await sipp.received.findMany(2, '200 INVITE');
  expect(answers[1].body).toMatch(/^m=audio \d+ RTP\/AVP 8 /m);
  Object.assign(second, { codec: 'PCMA', packetMs: 30, tone: lab.nextTone() });
  await hearEachOther(phone, second);
  expect(second.packets.at(-1)).toMatchObject({ payloadType: 8, ms: 30 });

  expect(await phone.page.evaluate(() => window.connectionCount)).toBe(1);
  expect(await statsOf(phone.page, 'inbound-rtp')).toMatchObject([{ codec: 'audio/PCMU', packetsLost: 0 }]);
});

for (const caller of ['visitor', 'peer']) {
  test(`the peer's own DTMF payload type is used both ways when the ${caller} calls`, async ({
    lab,
    line,
    phone,
  }) => {
    const peer = Object.assign(newPeer(lab), { dtmfType: 97 });
    const sipp = await lab.sipp((s) =>
      (caller === 'peer' ? s.call(line.username, sdpOf(peer)) : s.answer(sdpOf(peer))).accept('BYE'),
    );
    await (caller === 'peer' ? phone.answer() : phone.call(sipp.number));
    peer.play(await gatewayAudio(sipp, caller === 'peer' ? '200 INVITE' : 'INVITE'));
    await hearEachOther(phone, peer);

    const pressing = peer.sendDigits('77#');
    for (const key of '11*') await phone.press(key);
    await pressing;
    await expect.poll(() => peer.digits).toBe('11*');
    await hearEachOther(phone, peer);
    await expect(phone.receivedDigits).toHaveText(/^\D*77#$/);
    expect(new Set(peer.packets.map(({ payloadType }) => payloadType))).toEqual(new Set([0, 97]));
    expectOneStream(peer.packets);
  });
}

test("the gateway's music, then the visitor again, reach the peer as one stream on the clock", async ({
  lab,
}) => {
  const { phone } = await watchedPhone(lab, { holdMusic: 'gateway' });
  const peer = newPeer(lab);
  const sipp = await lab.sipp((s) => s.answer(sdpOf(peer)).accept('BYE'));
  await phone.call(sipp.number);
  peer.play(await gatewayAudio(sipp));
  await hearEachOther(phone, peer);
  await phone.press('Hold');
  await peer.hearsMusic();
  await phone.press('Resume');
  await hearEachOther(phone, peer);
  expectOneStream(peer.packets);
  expectOnTheClock(peer.audio);
});

test('after a prompt, a pause and any upset, the browser has one stream on the clock', async ({ lab }) => {
  const { phone } = await watchedPhone(lab);
  const peer = newPeer(lab);
  const sipp = await lab.sipp((s) => s.answer(sdpOf(peer)).accept('BYE'));
  await phone.call(sipp.number);
  peer.play(await gatewayAudio(sipp));
  await hearEachOther(phone, peer);
  const offset = await playoutOffsetMs(phone.page);

  peer.pause();
  await sleep(3000);
  peer.play();
  const tones = [lab.nextTone(), lab.nextTone()];
  for (const [index, [name, upset]] of Object.entries(upsets).entries()) {
    await test.step(name, async () => {
      upset(peer);
      await phone.hears((peer.tone = tones[index % 2]));
    });
  }
  expect(await statsOf(phone.page, 'inbound-rtp')).toMatchObject([{ packetsLost: 0 }]);
  const behindMs = (await playoutOffsetMs(phone.page)) - offset;
  expect(behindMs, 'the 3 s pause is in the timestamps').toBeLessThan(2000);
  // Each upset that a busy machine delays puts them ahead by as much.
  expect(-behindMs, 'the leap of 1,000 s is not').toBeLessThan(60_000);
});

test('a PBX behind NAT is answered where its audio comes from, and strangers get nowhere', async ({
  lab,
  phone,
}) => {
  const [inside, outside] = [newPeer(lab, '127.0.0.8'), newPeer(lab)];
  const [stranger, neighbour] = [newPeer(lab, '127.0.0.9'), newPeer(lab)];
  const sipp = await lab.sipp((s) => s.answer(sdpOf(inside)).accept('BYE'));
  await phone.call(sipp.number);
  const gateway = await gatewayAudio(sipp);
  stranger.play(gateway);
  await phone.hearsNothing();

  outside.play(gateway);
  await hearEachOther(phone, outside);
  Object.assign(neighbour, {
    ssrc: outside.ssrc,
    sequence: outside.sequence + 5,
    timestamp: outside.timestamp,
  });
  neighbour.play(gateway);
  await Promise.all([phone.doesNotHear(neighbour.tone), phone.doesNotHear(stranger.tone)]);
  await hearEachOther(phone, outside);
  expect([stranger.packets.length, neighbour.packets.length]).toEqual([0, 0]);
});

test.describe('with a short media time-out', () => {
  test.use({ settings: { RINGDOWN_MEDIA_TIMEOUT_SECONDS: '2' } });

  test('silence ends a call, though strangers send, but not while either side holds', async ({
    lab,
    gateway,
    phone,
  }) => {
    const [peer, stranger] = [newPeer(lab), newPeer(lab, '127.0.0.9')];
    const sipp = await lab.sipp((s) =>
      s
        .answer(sdpOf(peer))
        .accept('INVITE', sdpOf(peer, 2, 'recvonly'))
        .accept('INVITE', sdpOf(peer, 3))
        .pause()
        .ask('INVITE', sdpOf(peer, 4, 'inactive'))
        .pause()
        .ask('INVITE', sdpOf(peer, 5))
        .accept('BYE'),
    );
    const staysSilently = async (state: string) => {
      await phone.shows(state);
      peer.pause();
      await sleep(4000);
      await phone.shows(state, 1000);
      peer.play();
    };
    await phone.dial(sipp.number);
    const audio = await gatewayAudio(sipp);
    peer.play(audio);
    stranger.play(audio);
    await hearEachOther(phone, peer);

    await phone.press('Hold');
    await staysSilently('local-held');
    await phone.press('Resume');
    await phone.shows('in-call');
    await sipp.proceed();
    await staysSilently('remote-held');
    await sipp.proceed();
    await hearEachOther(phone, peer);

    peer.pause();
    await phone.shows('error');
    await sipp.finished();
    await expect.poll(() => gateway.calls()).toMatchObject([{ state: 'error', cause: 'media-timeout' }]);
  });
});
