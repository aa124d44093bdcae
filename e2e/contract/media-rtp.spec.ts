/** What every MediaServer does for a PBX. The far side of each bridge is an RTP peer too, so that every packet shows. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, hearEachOther, labAddress } from '../lab/index.js';
import { expectOneStream, expectOnTheClock, lengthOf, upsets } from '../rtp/checks.js';
import { streamOf, test } from './media-rig.js';

test('audio passes through untouched when the codecs agree, from the announced port', async ({ rig }) => {
  for (const codec of ['PCMU', 'opus'] as const) {
    const [a, b] = await rig.pair({ codec }, { codec, address: labAddress });
    await hearEachOther(a.peer, b.peer);
    const { payload, from } = b.peer.audio.at(-1)!;
    expect(a.peer.sent.has(Buffer.from(payload).toString('base64')), `${codec} is not encoded again`).toBe(
      true,
    );
    expect(from).toMatchObject({ address: labAddress, port: b.endpoint.local.port });
    expect(b.endpoint.local.address).toBe(labAddress);
  }
});

test('each peer gets the packet time that it asked for', async ({ rig }) => {
  const [a, b] = await rig.pair({ packetMs: 30 }, { packetMs: 20, codec: 'PCMA' });
  await hearEachOther(a.peer, b.peer);
  for (const { peer } of [a, b]) {
    await expect.poll(() => peer.audio.length).toBeGreaterThan(20);
    expect(new Set(peer.audio.map(({ ms }) => ms))).toEqual(new Set([peer.packetMs]));
    expectOneStream(peer.packets);
  }
});

test('whatever a peer does to its stream, the other side gets one that follows the clock', async ({
  rig,
}) => {
  const [a, b] = await rig.pair();
  await b.peer.hears(a.peer.tone);
  for (const [name, upset] of Object.entries(upsets)) {
    await test.step(name, async () => {
      const before = b.peer.audio.length - 10;
      upset(a.peer);
      await b.peer.hears((a.peer.tone = rig.nextTone()));
      expectOnTheClock(b.peer.audio.slice(before));
    });
  }
  expectOneStream(b.peer.packets);
});

test('a prompt, a pause, then a bridge: the timestamps cover the pause', async ({ rig }) => {
  const [listener, agent, robot] = [await rig.rtp(), await rig.rtp(), await rig.robot()];
  await rig.session.bridge(robot.endpoint, listener.endpoint);
  const hz = rig.nextTone();
  await robot.play(Int16Array.from({ length: 4000 }, (_, i) => 8000 * Math.sin((Math.PI * hz * i) / 4000)));
  await sleep(1000);
  await rig.session.bridge(listener.endpoint, agent.endpoint);
  await hearEachOther(listener.peer, agent.peer);

  expect(lengthOf(hz, listener.peer.recording)).toBeGreaterThanOrEqual(400);
  expectOneStream(listener.peer.packets);
  expectOnTheClock(listener.peer.audio);
});

test('a word spoken just before the answer arrives is heard, and only from the callee', async ({
  rig,
  engine,
}) => {
  const caller = await rig.rtp();
  const [callee, stranger] = [rig.peer(), rig.peer({ address: '127.0.0.9' })];
  const endpoint = await rig.session.createRtp({ peer: callee.address, srtp: false });
  const offered = { ...endpoint.local };
  await rig.session.bridge(caller.endpoint, endpoint);
  const word = rig.nextTone();
  stranger.play(offered);
  callee.say(word, 300);
  callee.play(offered);
  await sleep(60);
  await endpoint.configure(streamOf(callee), 'offerer');

  await hearEachOther(caller.peer, callee);
  expect(endpoint.local).toEqual(offered);
  // FreeSWITCH keeps nothing from an address that it has not been told yet (docs/engines.md).
  if (engine === 'embedded') expect(lengthOf(word, caller.peer.recording)).toBeGreaterThanOrEqual(260);
  expect(lengthOf(stranger.tone, caller.peer.recording)).toBe(0);
});

test('a later negotiation moves the address and changes the codec, within the bridge', async ({ rig }) => {
  const [a, b] = await rig.pair();
  await hearEachOther(a.peer, b.peer);
  const { port } = b.endpoint.local;
  const moved = rig.peer({ codec: 'PCMA' });
  await b.endpoint.configure(streamOf(moved), 'offerer');
  moved.play(b.endpoint.local);

  await hearEachOther(a.peer, moved);
  await Promise.all([b.peer.hearsNothing(), a.peer.doesNotHear(b.peer.tone)]);
  expect(b.endpoint.local.port).toBe(port);
  expectOneStream(a.peer.packets);
});

test('a peer that holds is sent no audio, and its music is heard', async ({ rig }) => {
  const [a, b] = await rig.pair();
  await b.endpoint.configure(streamOf(b.peer, { send: false }), 'answerer');
  await Promise.all([b.peer.hearsNothing(), a.peer.hears((b.peer.tone = rig.nextTone()))]);
  await b.endpoint.configure(streamOf(b.peer), 'answerer');
  await hearEachOther(a.peer, b.peer);
});

test('a new bridge replaces the old, and after unbridging nobody is overheard', async ({ rig }) => {
  const [a, b] = await rig.pair();
  const c = await rig.rtp();
  await hearEachOther(a.peer, b.peer);
  await rig.session.bridge(c.endpoint, a.endpoint);
  await Promise.all([hearEachOther(a.peer, c.peer), b.peer.hearsNothing()]);

  await rig.session.unbridge(a.endpoint);
  const secret = (a.peer.tone = c.peer.tone = rig.nextTone());
  await Promise.all([a.peer.hearsNothing(), c.peer.hearsNothing()]);
  for (const { peer } of [a, b, c]) expect(lengthOf(secret, peer.recording)).toBe(0);

  await rig.session.bridge(a.endpoint, b.endpoint);
  await hearEachOther(a.peer, b.peer);
  expectOneStream(a.peer.packets);
});

test('each key is sent and received once, with the negotiated type, and does not cross', async ({ rig }) => {
  const [a, b] = await rig.pair({ dtmfType: 110 });
  await hearEachOther(a.peer, b.peer);
  await Promise.all([a.peer.sendDigits('55#0'), ...[...'1*11'].map((digit) => a.endpoint.sendDtmf(digit))]);
  await expect.poll(() => [a.digits.join(''), a.peer.digits], { intervals: [50] }).toEqual(['55#0', '1*11']);

  await hearEachOther(a.peer, b.peer);
  expect([a.digits.join(''), a.peer.digits, b.digits, b.peer.events]).toEqual(['55#0', '1*11', [], []]);
  expectOneStream(a.peer.packets);
  expectOneStream(b.peer.packets);
});

test('strangers are neither heard nor answered, even with the right SSRC', async ({ rig }) => {
  const [a, b] = await rig.pair();
  await hearEachOther(a.peer, b.peer);
  const strangers = [rig.peer({ address: '127.0.0.9' }), rig.peer()];
  for (const stranger of strangers) {
    Object.assign(stranger, {
      ssrc: b.peer.ssrc,
      sequence: b.peer.sequence + 5,
      timestamp: b.peer.timestamp,
    });
    stranger.play(b.endpoint.local);
  }
  await strangers[1].sendDigits('9');
  b.peer.pause();
  await a.peer.hearsNothing();
  b.peer.play();

  await hearEachOther(a.peer, b.peer);
  expect(b.digits).toEqual([]);
  for (const { packets, tone } of strangers)
    expect([packets.length, lengthOf(tone, a.peer.recording)]).toEqual([0, 0]);
});

test('a peer behind NAT is latched onto once, and the negotiated address wins', async ({ rig, engine }) => {
  const a = await rig.rtp();
  const [inside, outside, late] = [rig.peer({ address: '127.0.0.8' }), rig.peer(), rig.peer()];
  const stranger = rig.peer({ address: '127.0.0.9' });
  const endpoint = await rig.session.createRtp({ peer: outside.address, srtp: false });
  await endpoint.configure(streamOf(inside, { signallingAddress: outside.address }), 'answerer');
  await rig.session.bridge(a.endpoint, endpoint);

  stranger.play(endpoint.local);
  await inside.hears(a.peer.tone);
  outside.play(endpoint.local);
  await hearEachOther(a.peer, outside);
  late.play(endpoint.local);
  await a.peer.doesNotHear(late.tone);
  expect([stranger.packets.length, late.packets.length]).toEqual([0, 0]);
  // FreeSWITCH takes one address at a time, so it stays latched until the next negotiation.
  if (engine === 'freeswitch') return;

  inside.play(endpoint.local);
  await hearEachOther(a.peer, inside);
  await Promise.all([outside.hearsNothing(), a.peer.doesNotHear(outside.tone)]);
});

test('SRTP is bridged to plain RTP, and plain packets on its port are not heard', async ({ rig }) => {
  const [a, b] = await rig.pair({ srtp: true });
  expect(Buffer.from(a.endpoint.local.srtpKey!, 'base64')).toHaveLength(30);
  expect(b.endpoint.local.srtpKey).toBeUndefined();
  await hearEachOther(a.peer, b.peer);
  const { srtp } = a.peer;
  a.peer.srtp = undefined;
  await b.peer.hearsNothing();
  a.peer.srtp = srtp;
  await hearEachOther(a.peer, b.peer);
});

test('statistics count what came and what was lost, bridged or not', async ({ rig, engine }) => {
  // FreeSWITCH tells of loss only while it sends.
  const { peer, endpoint } = engine === 'freeswitch' ? (await rig.pair())[0] : await rig.rtp();
  const poll = (field: 'packetsReceived' | 'packetsLost') =>
    expect.poll(async () => (await endpoint.stats())[field], { intervals: [50] });
  await poll('packetsReceived').toBeGreaterThan(10);
  const first = peer.sequence;
  peer.loses = ({ sequence }) => [2, 5, 6].includes(sequence - first);
  // It also counts what it drops by itself to catch up.
  if (engine === 'freeswitch') await poll('packetsLost').toBeGreaterThanOrEqual(3);
  else await poll('packetsLost').toBe(3);

  peer.pause();
  // What is under way still arrives, and then the count stands still.
  const growth = async () => {
    const before = await endpoint.stats();
    await sleep(300);
    return (await endpoint.stats()).packetsReceived - before.packetsReceived;
  };
  await expect.poll(growth).toBe(0);
  expect((await endpoint.stats()).jitterMs).toBeGreaterThanOrEqual(0);
});

test('closing leaves the partner open, and commands on what is closed do nothing', async ({ rig }) => {
  const [a, b] = await rig.pair();
  await Promise.all([b.endpoint.close(), b.endpoint.close()]);
  await b.endpoint.configure(streamOf(b.peer), 'answerer');
  await b.endpoint.sendDtmf('1');
  await rig.session.unbridge(b.endpoint);
  const c = await rig.rtp();
  await rig.session.bridge(a.endpoint, c.endpoint);
  await rig.session.bridge(a.endpoint, b.endpoint);
  await hearEachOther(a.peer, c.peer);

  const unfinished = Promise.allSettled([rig.session.createRtp({ peer: '127.0.0.1', srtp: false })]);
  await Promise.all([rig.session.close(), rig.session.close(), unfinished]);
  await Promise.all([a, b, c].map(({ peer }) => peer.hearsNothing()));
  await expect(rig.session.createRtp({ peer: '127.0.0.1', srtp: false })).rejects.toThrow();
});
