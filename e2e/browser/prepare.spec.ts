import { once } from 'node:events';
import type { Page } from '@playwright/test';
import { expect, hearEachOther, test } from '../lab/index.js';
import { deadOffer, Visitor } from '../lab/visitor.js';
import { Website } from '../widget/website.js';

/** Counts the page's WebRTC connections, and how often it has asked for the microphone. */
async function watch(page: Page) {
  await page.evaluate(() => {
    const seen = (window.seen = { asked: 0, connections: [] as RTCPeerConnection[] });
    const { getUserMedia } = navigator.mediaDevices;
    navigator.mediaDevices.getUserMedia = (wish) => (seen.asked++, getUserMedia(wish));
    window.RTCPeerConnection = class extends RTCPeerConnection {
      constructor(settings?: RTCConfiguration) {
        super(settings);
        seen.connections.push(this);
      }
    };
  });
  return () =>
    page.evaluate(() => {
      const { asked, connections } = window.seen;
      return { asked, paths: connections.map(({ connectionState }) => connectionState) };
    });
}

test('a hover connects the audio path with no microphone and no line, and the call uses that path', async ({
  lab,
  gateway,
  line,
  desk,
}) => {
  const website = await Website.start(lab, { destinations: { sales: desk.number } });
  const phone = await website.page('/index.html', website.element('to="sales"', 'Call us')).visit();
  await phone.page.waitForLoadState('networkidle');
  const seen = await watch(phone.page);

  await phone.button('Call us').hover();
  await expect.poll(seen).toEqual({ asked: 0, paths: ['connected'] });
  expect(await gateway.status()).toMatchObject({ visits: 0, leases: 0, calls: 0, endpoints: 1 });
  await phone.press('Call us');
  await hearEachOther(phone, desk);
  expect(await seen()).toEqual({ asked: 1, paths: ['connected'] });
  await desk.hangUp();
  await gateway.expectNothingLeft();

  await test.step('a path that was prepared for another codec is replaced', async () => {
    await gateway.api('PATCH', `/accounts/${line.id}`, { codec: 'PCMA' });
    await expect.poll(() => lab.pbx.toGateway.list('200 REGISTER').length).toBe(3);
    await phone.button('Call us').hover({ position: { x: 20, y: 10 } });
    await expect.poll(seen).toEqual({ asked: 1, paths: ['closed', 'connected'] });
    await phone.press('Call us');
    await expect.poll(seen).toEqual({ asked: 2, paths: ['closed', 'closed', 'connected'] });
    await hearEachOther(phone, desk);
    await phone.hangUp();
  });
});

test('the phone prepares as a number is typed, and calls after the gateway has dropped the path', async ({
  gateway,
  phone,
  desk,
}) => {
  const seen = await watch(phone.page);
  await phone.type('Number', desk.number);
  await expect.poll(seen).toEqual({ asked: 0, paths: ['connected'] });
  await phone.sendRaw({ type: 'unprepare' });
  await expect.poll(() => gateway.status()).toMatchObject({ endpoints: 0 });
  await phone.press('Call');
  await hearEachOther(phone, desk);
  expect(await seen()).toEqual({ asked: 1, paths: ['closed', 'connected'] });
});

test('a site that needs a token prepares nothing without one @once', async ({ gateway }) => {
  const site = await gateway.addSite();
  await gateway.api('POST', `/sites/${site}/token-secret`);
  await gateway.api('PATCH', `/sites/${site}`, { requireToken: true });
  const visitor = new Visitor(gateway.url, { site });
  await once(visitor.socket, 'open');
  visitor.send({ type: 'prepare', offer: deadOffer, siteToken: 'not a token' });
  visitor.send({ type: 'ping' });
  await visitor.next('pong');
  expect(await gateway.status()).toMatchObject({ endpoints: 0 });
  await visitor.leave();
});
