import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beep } from '../../server/audio/sounds.js';
import { test as consoleTest } from '../console/admin.js';
import { inspect } from '../console/inspect.js';
import { frequencyOf, levelAt, toneLevel } from '../lab/ear.js';
import type { Gateway } from '../lab/gateway.js';
import { expect, hearEachOther, test, until } from '../lab/index.js';
import { contains, talker } from '../lab/speech.js';

const notice = 'We record this call.';

function channelsOf(wav: Buffer) {
  const count = wav.readUInt16LE(22);
  expect(wav.readUInt32LE(40)).toBe(wav.length - 44);
  return Array.from({ length: count }, (_, channel) =>
    Int16Array.from({ length: (wav.length - 44) / 2 / count }, (_, i) =>
      wav.readInt16LE(44 + 2 * (i * count + channel)),
    ),
  );
}

/** A fifth of a second each. */
const piecesOf = (pcm: Int16Array) =>
  Array.from({ length: Math.floor(pcm.length / 1600) }, (_, i) => ({
    samples: Array.from(pcm.subarray(1600 * i, 1600 * (i + 1)), (sample) => sample / 32_768),
    rate: 8000,
  }));

/** The tones in a channel, in their order. */
function tonesIn(pcm: Int16Array) {
  const tones = piecesOf(pcm).map(frequencyOf);
  const steady = tones.filter((tone, i) => tone && tone === tones[i - 1]);
  return steady.filter((tone, i) => tone !== steady[i - 1]);
}

async function recordingsOfLastCall(gateway: Gateway) {
  const [{ id }] = await gateway.calls();
  return (await gateway.api('GET', `/recordings?callId=${id}`)).items;
}

test('a call is recorded once everyone has heard the notice, and never on hold', async ({
  lab,
  gateway,
  line,
}) => {
  const refused = await gateway.request('PATCH', '/sites/default', {
    recordingNotice: 'Звонок записывается',
  });
  expect((await refused.json()).detail).toMatch(/^recordingNotice: the voice cannot speak "Звонок"/);
  const site = await gateway.addSite({ recordCalls: true, recordingNotice: notice });
  const [whileHeld, whileHolding] = [lab.nextTone(), lab.nextTone()];
  const first = await lab.sipp((s) => {
    s.answer()
      .accept('INVITE', { sdp: { direction: 'recvonly', rtp: s.otherAudio(whileHeld) } })
      .pause();
    s.ask('INVITE', { sdp: { direction: 'recvonly' } })
      .accept('INVITE')
      .pause();
    s.ask('INVITE', { sdp: { direction: 'sendonly', rtp: s.otherAudio(whileHolding) } }).pause();
    s.ask('INVITE', { sdp: true }).accept('BYE');
  });
  const phone = await lab.phone({ site });
  const [visitor, firstEar] = await Promise.all([phone, first].map(talker));
  await Promise.all([visitor, firstEar].map((party) => party.playTone()));

  await phone.call(first.number);
  await Promise.all([visitor.hears(notice), firstEar.hears(notice)]);
  await hearEachOther(phone, first);
  await sleep(600);
  await phone.press('Hold');
  await Promise.all([phone.hearsNothing(), first.hearsNothing()]);
  await first.proceed();
  await first.received.find('200 INVITE');
  await phone.press('Resume');
  await hearEachOther(phone, first);

  await first.proceed();
  await phone.shows('remote-held');
  await phone.hears(whileHolding);
  await first.proceed();
  await Promise.all([visitor.hears(notice), firstEar.hears(notice)]);
  await hearEachOther(phone, first);

  const answer = await lab.pbx.toGateway.find('200 INVITE');
  const replaces = `Replaces: ${answer.callId};to-tag=${answer.tag('From')};from-tag=${answer.tag('To')}`;
  const successor = await lab.sipp((s) => s.call(line.username, { headers: [replaces] }).accept('BYE'));
  const successorEar = await talker(successor);
  await successorEar.playTone();
  await Promise.all([visitor.hears(notice), successorEar.hears(notice)]);
  await hearEachOther(phone, successor);
  await sleep(600);
  await phone.hangUp();
  await successor.finished();

  const [recording] = await until('the recording', async () => {
    const found = await recordingsOfLastCall(gateway);
    // Its last chunk is the only one that is not full.
    return found[0]?.seconds % 4 ? found : undefined;
  });
  expect(recording).toMatchObject({ kind: 'call', site, from: line.username, to: first.number });
  const [left, right] = channelsOf(
    Buffer.from(await (await gateway.request('GET', `/recordings/${recording.id}/audio`)).arrayBuffer()),
  );
  expect(tonesIn(left)).toEqual([phone.tone]);
  expect(tonesIn(right)).toEqual([first.tone, successor.tone]);
  const loudest = (hz: number) => Math.max(...piecesOf(right).map((piece) => levelAt(piece, hz)));
  expect(Math.max(loudest(whileHeld), loudest(whileHolding))).toBeLessThan(toneLevel / 5);
  await gateway.api('DELETE', `/recordings/${recording.id}`);
});

test('a site records nothing unless it is told to @once', async ({ gateway, phone, desk }) => {
  const visitor = await talker(phone);
  await visitor.playTone();
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await phone.hangUp();
  await desk.event('CALL_CLOSED');
  expect(await visitor.hasHeard((await gateway.api('GET', '/sites/default')).recordingNotice)).toBe(false);
  expect(await recordingsOfLastCall(gateway)).toEqual([]);
});

consoleTest(
  'a voice message is played, downloaded and deleted in the console @slow',
  async ({ lab, gateway, admin }) => {
    const [prompt, message, name] = [
      'Leave your message.',
      'Please ring me back today.',
      '<b id=planted>Desk',
    ];
    const root = { name, message: prompt, action: { type: 'voice-message' } };
    const { id: menu } = await gateway.api('POST', '/menus', { name: 'Shop', root });
    const line = await lab.addLine({ menu });
    const { page } = admin;
    await admin.open('/recordings');
    await expect(admin.main).toContainText('No recordings yet');

    const party = await lab.sipp((s) => s.call(line.username).accept('BYE'));
    const caller = await talker(party);
    await caller.hears(prompt);
    await caller.hears(beep());
    await party.hearsNothing();
    await caller.say(message);
    await party.rtp.sendDigits('#');
    await party.finished();
    await expect(admin.rows('Recordings')).toContainText([name]);
    await inspect(page, 'recordings');

    const what = `the message from ${party.number}`;
    const [download] = await Promise.all([page.waitForEvent('download'), admin.follow(`Download ${what}`)]);
    expect(download.suggestedFilename()).toMatch(new RegExp(`^message-.+Z-${party.number}\\.wav$`));
    const wav = readFileSync(await download.path());
    const [pcm] = channelsOf(wav);
    expect([await contains(pcm, message), await contains(pcm, prompt)]).toEqual([true, false]);

    const [{ id }] = await recordingsOfLastCall(gateway);
    const url = `${gateway.url}/api/v1/recordings/${id}/audio`;
    const ranged = (range: string) =>
      fetch(url, { headers: { Authorization: `Bearer ${gateway.token}`, Range: range } });
    const part = await ranged('bytes=41-20000');
    expect([part.status, part.headers.get('content-range')]).toEqual([206, `bytes 41-20000/${wav.length}`]);
    expect(Buffer.from(await part.arrayBuffer()).equals(wav.subarray(41, 20_001))).toBe(true);
    expect([(await ranged(`bytes=${wav.length}-`)).status, (await fetch(url)).status]).toEqual([416, 401]);

    await admin.press(`Play ${what}`);
    const player = () =>
      admin.dialog
        .locator('audio')
        .evaluate((audio: HTMLAudioElement) => audio.currentTime > 0 && audio.duration);
    await expect.poll(player).toBeCloseTo(pcm.length / 8000, 1);
    await admin.confirm('Close');
    await admin.press(`Delete ${what}`);
    await admin.confirm('Delete');
    await expect(admin.main).toContainText('No recordings yet');
    expect((await ranged('bytes=0-')).status).toBe(404);

    await admin.open('/sites/default');
    await admin.field('Record calls').check();
    await admin.fill({ 'Spoken notice': notice });
    await admin.save();
    expect(await gateway.api('GET', '/sites/default')).toMatchObject({
      recordCalls: true,
      recordingNotice: notice,
    });
  },
);
