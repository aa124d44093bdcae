import { expect, test } from 'vitest';
import { RecordingEndpoint } from '../testing/fakes.js';
import { Negotiator } from './negotiator.js';

const key = 'A'.repeat(40);
const sdp = (...media: string[]) =>
  ['v=0', 'o=- 1 1 IN IP4 10.0.0.1', 's=-', 'c=IN IP4 10.0.0.1', 't=0 0', ...media, ''].join('\r\n');

function side(preferences = {}, srtpKey?: string) {
  const endpoint = new RecordingEndpoint({ address: '127.0.0.1', port: 4000, srtpKey });
  return Object.assign(new Negotiator(endpoint, { codec: 'PCMU', srtp: false, ...preferences }, '10.0.0.1'), {
    recorded: endpoint,
  });
}

const answerOf = async (negotiator: Negotiator, offer: string) => (await negotiator.answer(offer)).sdp;

test("an answer keeps the offer's lines and numbers, and prefers our codec", async () => {
  const us = side();
  const offer = sdp(
    'm=video 6 RTP/AVP 97',
    'm=audio 5000 RTP/AVP 18 8 0 96',
    'a=rtpmap:96 telephone-event/8000',
    'a=ptime:30',
  );
  expect((await answerOf(us, offer)).match(/^m=.*/gm)).toEqual([
    'm=video 0 RTP/AVP 97',
    'm=audio 4000 RTP/AVP 0 96',
  ]);
  expect(us.recorded.stream).toMatchObject({ codec: 'PCMU', packetMs: 30, dtmf: { send: 96, receive: 96 } });
  expect(us.offer().match(/^m=.*/gm)).toEqual(['m=video 0 RTP/AVP 97', 'm=audio 4000 RTP/AVP 0 96 8']);
});

test('an answer may number DTMF its own way', async () => {
  const us = side();
  us.offer();
  await us.takeAnswer(sdp('m=audio 5000 RTP/AVP 8 0 96', 'a=rtpmap:96 TELEPHONE-EVENT/8000'));
  expect(us.recorded.stream).toMatchObject({ codec: 'PCMA', dtmf: { send: 96, receive: 101 } });
});

test.each([
  [{}, sdp('m=audio 5000 RTP/AVP 18'), 'no-common-codec'],
  [{}, sdp('m=audio 0 RTP/AVP 0'), 'no-common-codec'],
  [{}, 'nonsense', 'no-common-codec'],
  [
    {},
    sdp('m=audio 5000 RTP/SAVP 0', `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${key}`),
    'encryption-mismatch',
  ],
  [{ srtp: true }, sdp('m=audio 5000 RTP/AVP 0'), 'encryption-mismatch'],
])('offer %# is refused, and changes nothing', async (preferences, offer, cause) => {
  const us = side(preferences);
  expect([await us.answer(offer), us.recorded.streams]).toEqual([cause, []]);
});

test('the crypto line that we can use is answered by its tag', async () => {
  const us = side({ srtp: true }, 'B'.repeat(40));
  const lines = [
    `a=crypto:1 AEAD_AES_256_GCM inline:${key}`,
    `a=crypto:7 AES_CM_128_HMAC_SHA1_80 inline:${key}|2^31`,
  ];
  expect(await answerOf(us, sdp('m=audio 5000 RTP/SAVP 0', ...lines))).toContain(
    `a=crypto:7 AES_CM_128_HMAC_SHA1_80 inline:BBB`,
  );
  expect(us.recorded.stream.srtpKey).toBe(key);
});

test('two sides agree on who holds, through every order of hold and resume', async () => {
  const sides = [side(), side()];
  for (const turn of [0, 1, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1]) {
    const [offerer, answerer] = [sides[turn], sides[1 - turn]];
    offerer.holding = !offerer.holding;
    await offerer.takeAnswer(await answerOf(answerer, offerer.offer()));
    expect([offerer.remoteHeld, answerer.remoteHeld]).toEqual([answerer.holding, offerer.holding]);
    expect(sides.map(({ recorded }) => recorded.stream.send)).toEqual([!sides[1].holding, !sides[0].holding]);
  }
});

test('the address 0.0.0.0 is a hold, and `inactive` in answer to our own hold is not', async () => {
  const us = side();
  await us.answer(sdp('m=audio 5000 RTP/AVP 0').replace('c=IN IP4 10.0.0.1', 'c=IN IP4 0.0.0.0'));
  expect([us.remoteHeld, us.recorded.stream.send]).toEqual([true, false]);
  await us.answer(sdp('m=audio 5000 RTP/AVP 0'));
  us.holding = true;
  us.offer();
  await us.takeAnswer(sdp('m=audio 5000 RTP/AVP 0', 'a=inactive'));
  expect(us.remoteHeld).toBe(false);
});

test('the version rises only with a change, and a refresh leaves the endpoint alone', async () => {
  const us = side();
  const versions = [];
  for (const direction of ['sendrecv', 'sendrecv', 'sendonly']) {
    versions.push(
      /^o=- \d+ (\d+)/m.exec(await answerOf(us, sdp('m=audio 5000 RTP/AVP 0', `a=${direction}`)))![1],
    );
  }
  expect([versions, us.recorded.streams.length]).toEqual([['1', '1', '2'], 2]);
});
