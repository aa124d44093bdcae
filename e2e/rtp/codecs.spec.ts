/** Codecs and SRTP, against a real phone. */
import { expect, hearEachOther, test } from '../lab/index.js';
import { statsOf } from './browser-stats.js';
import { watchedPhone } from './far-end.js';

const pairings = [
  { title: 'a phone with PCMA alone is transcoded for the browser', account: 'PCMU', desk: 'PCMA' },
  { title: 'an account on PCMA has it from end to end', account: 'PCMA', desk: 'PCMA' },
  { title: 'an account on Opus has it from end to end', account: 'opus', desk: 'opus' },
  { title: 'an account on Opus is transcoded for a phone without it', account: 'opus', desk: 'PCMU' },
] as const;

for (const { title, account, desk: codec } of pairings) {
  test(title, async ({ lab, pbx }) => {
    const [{ phone }, desk] = await Promise.all([
      watchedPhone(lab, { codec: account }),
      lab.baresip({ codecs: [codec] }),
    ]);
    await phone.call(desk.number);
    await hearEachOther(phone, desk);
    const firstCodec = (sdp: string) => /a=rtpmap:\d+ (\w+)/.exec(sdp)![1];
    expect(firstCodec((await pbx.fromGateway.find('INVITE')).body)).toBe(account);
    expect(firstCodec((await pbx.withGateway.find('200 INVITE')).body)).toBe(codec);
    expect(await statsOf(phone.page, 'inbound-rtp')).toMatchObject([{ codec: `audio/${account}` }]);
  });
}

test('with no common codec a call fails with that cause, and never connects silent', async ({
  lab,
  gateway,
  line,
  phone,
}) => {
  const failed = (count: number) =>
    expect
      .poll(() => gateway.calls())
      .toMatchObject(Array(count).fill({ state: 'error', cause: 'no-common-codec' }));

  await test.step('a phone that refuses our offer', async () => {
    const desk = await lab.baresip({ codecs: ['G722'] });
    await phone.dial(desk.number);
    await failed(1);
    await phone.shows('error');
  });
  await test.step('a PBX that answers with a codec we did not offer', async () => {
    const sipp = await lab.sipp((s) => s.answer({ sdp: { codec: 'G729' } }).accept('BYE'));
    await phone.dial(sipp.number);
    await sipp.finished();
    await failed(2);
  });
  await test.step('a caller that offers none of ours', async () => {
    const sipp = await lab.sipp((s) =>
      s
        .invite(line.username, { sdp: { codec: 'G729' } })
        .expect(488)
        .ack(),
    );
    await sipp.finished();
  });
  expect(phone.received.join()).not.toMatch(/"in-call"|"state":"incoming"/);
});

test('SDES-SRTP carries audio and keys, out and in, and through a hold', async ({ lab, pbx }) => {
  const [{ line, phone }, desk] = await Promise.all([
    watchedPhone(lab, { srtp: true }),
    lab.baresip({ accountParameters: ';mediaenc=srtp-mand' }),
  ]);
  const secure = /RTP\/SAVP [^]*a=crypto:\d+ AES_CM_128_HMAC_SHA1_80 inline:/;
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect((await pbx.fromGateway.find('INVITE')).body).toMatch(secure);
  await desk.hold();
  await phone.shows('remote-held');
  await desk.resume();
  await phone.shows('in-call');
  // baresip records nothing after its own hold, so a key shows that it can still decrypt.
  await phone.hears(desk.tone);
  await phone.press('5');
  await desk.sendDigits('8');
  await expect.poll(() => desk.digits).toBe('5');
  await expect(phone.receivedDigits).toContainText('8');
  await phone.hangUp();
  await desk.event('CALL_CLOSED');

  const since = pbx.fromGateway.fromNow();
  await desk.dial(line.username);
  await phone.answer();
  await hearEachOther(phone, desk);
  expect((await since.find('200 INVITE')).body).toMatch(secure);
});

test('an account that asks for SRTP does not fall back to plain RTP', async ({ lab, gateway }) => {
  const { phone } = await watchedPhone(lab, { srtp: true });
  const sipp = await lab.sipp((s) => s.answer().accept('BYE'));
  await phone.dial(sipp.number);
  await sipp.finished();
  await phone.shows('error');
  await expect.poll(() => gateway.calls()).toMatchObject([{ cause: 'encryption-mismatch' }]);
  await phone.hearsNothing();
});
