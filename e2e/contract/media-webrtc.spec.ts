/** What every MediaServer does for a browser. */
import { createSocket } from 'node:dgram';
import { expect, hearEachOther, labAddress, takePorts } from '../lab/index.js';
import { statsOf } from '../rtp/browser-stats.js';
import { expectOneStream } from '../rtp/checks.js';
import { test } from './media-rig.js';

for (const codec of ['PCMU', 'PCMA', 'opus'] as const) {
  test(`a browser on ${codec} talks to a peer on each codec in turn`, async ({ rig }) => {
    const { ear, page, endpoint } = await rig.browser(codec);
    expect(endpoint.answer).toMatch(new RegExp(`^a=candidate:\\S+ 1 udp \\d+ ${labAddress} `, 'im'));
    for (const peerCodec of ['PCMU', 'PCMA', 'opus'] as const) {
      const far = await rig.rtp({ codec: peerCodec });
      await rig.session.bridge(endpoint, far.endpoint);
      await hearEachOther(ear, far.peer);
      await far.endpoint.close();
    }
    expect(await statsOf(page, 'inbound-rtp')).toMatchObject([{ codec: `audio/${codec}`, packetsLost: 0 }]);
  });
}

test('the browser and the peer both get RTCP reports', async ({ rig, engine }) => {
  const { ear, page, endpoint } = await rig.browser();
  const far = await rig.rtp();
  await rig.session.bridge(endpoint, far.endpoint);
  await hearEachOther(ear, far.peer);

  // FreeSWITCH reports as lost what it drops by itself when a bridge starts.
  const packetsLost = engine === 'freeswitch' ? expect.any(Number) : 0;
  await expect
    .poll(() => statsOf(page, 'remote-inbound-rtp'), { intervals: [200], timeout: 25_000 })
    .toMatchObject([{ packetsLost, roundTripTime: expect.any(Number) }]);
  const isSenderReport = (data: Buffer) => data[1] === 200 && (data[0] & 31) === 1;
  await expect.poll(() => far.peer.reports.some(isSenderReport), { intervals: [200] }).toBe(true);
  const report = far.peer.reports.find(isSenderReport)!;
  expect([report.readUInt32BE(4), report.readUInt32BE(28)]).toEqual([
    far.peer.packets[0].ssrc,
    far.peer.ssrc,
  ]);
});

test('a browser that comes back takes over the call, and the peer keeps its stream', async ({ rig }) => {
  const far = await rig.rtp();
  const first = await rig.browser();
  await rig.session.bridge(first.endpoint, far.endpoint);
  await hearEachOther(first.ear, far.peer);
  let lost = false;
  void first.endpoint.lost.then(() => (lost = true));
  await first.endpoint.close();

  const second = await rig.browser();
  await rig.session.bridge(far.endpoint, second.endpoint);
  await hearEachOther(second.ear, far.peer);
  expectOneStream(far.peer.packets);
  expect(lost, 'closing an endpoint does not count as losing it').toBe(false);
});

test('two browsers hear each other, and one that closes its connection is lost', async ({ rig }) => {
  const [a, b] = [await rig.browser('opus'), await rig.browser('PCMU')];
  await rig.session.bridge(a.endpoint, b.endpoint);
  await hearEachOther(a.ear, b.ear);
  await a.page.evaluate(() => window.connection.close());
  await a.endpoint.lost;
  await b.ear.hearsNothing();
});

test('a robot plays to a browser, listens to it, and echoes it', async ({ rig }) => {
  const { ear, endpoint } = await rig.browser();
  const robot = await rig.robot();
  await rig.session.bridge(robot.endpoint, endpoint);
  const hz = rig.nextTone();
  const tone = Int16Array.from({ length: 800 }, (_, i) => 8000 * Math.sin((Math.PI * hz * i) / 4000));
  const playing = robot.play(tone, { loop: true });
  await ear.hears(hz);
  robot.echo();
  await playing;
  await ear.hears(ear.tone);
  robot.stop();
  await ear.hearsNothing();
});

test("nothing is sent to the candidates in a visitor's offer", async ({ rig }) => {
  const port = takePorts();
  let packets = 0;
  const bystander = createSocket('udp4', () => packets++).bind(port, labAddress);
  try {
    const { offer, accept, ear } = await rig.offer();
    const candidates = [
      `1 1 udp 2130706431 ${labAddress} ${port}`,
      '2 1 udp 2113937151 0f3c9a1e.local 50000',
    ];
    const pointed = offer
      .replace('m=audio 9 ', `m=audio ${port} `)
      .replace('c=IN IP4 0.0.0.0', `c=IN IP4 ${labAddress}`)
      .concat(...candidates.map((candidate) => `a=candidate:${candidate} typ host\r\n`));
    const endpoint = await rig.session.createWebRtc(pointed, 'PCMU');
    await accept(endpoint.answer);
    expect(await endpoint.connected).toBe(true);
    const far = await rig.rtp();
    await rig.session.bridge(endpoint, far.endpoint);
    await hearEachOther(ear, far.peer);
    expect(packets).toBe(0);
  } finally {
    bystander.close();
  }
});

test('an unusable offer is refused, and one that never connects can be closed', async ({ rig }) => {
  const { offer } = await rig.offer();
  const unusable = [
    '',
    'not an offer',
    offer.replace(/a=fingerprint.*\r\n/g, ''),
    offer.replace(/a=ice-pwd.*\r\n/g, ''),
    offer.replace(/(m=audio \S+ \S+).*/, '$1 111'),
  ];
  for (const text of unusable) await expect(rig.session.createWebRtc(text, 'PCMU')).rejects.toThrow();

  const endpoint = await rig.session.createWebRtc(offer, 'PCMU');
  await endpoint.close();
  expect(await endpoint.connected).toBe(false);
});

test("a browser whose certificate is not the offer's does not connect", async ({ rig, engine }) => {
  test.fail(engine === 'freeswitch', 'FreeSWITCH 1.10.11 compares the certificate with itself');
  const { offer, accept } = await rig.offer();
  const forged = offer.replace(/(a=fingerprint:sha-256) .*/, `$1 ${Array(32).fill('AB').join(':')}`);
  const endpoint = await rig.session.createWebRtc(forged, 'PCMU');
  await accept(endpoint.answer);
  expect(await endpoint.connected).toBe(false);
});
