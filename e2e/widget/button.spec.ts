import { gzipSync } from 'node:zlib';
import { SignJWT } from 'jose';
import { expect, hearEachOther, test } from '../lab/index.js';
import { expectAccessible, hangUp, Website } from './website.js';

const ringback = 425;

test('a button takes a line only for its call, which follows the visitor, and never learns the number', async ({
  lab,
  gateway,
  line,
}) => {
  const desk = await lab.baresip({ number: '73914682', answer: 'manual' });
  const settings = { name: 'Example bike shop', destinations: { sales: desk.number }, allowedNumbers: [] };
  const website = (await Website.start(lab, { ...settings, look: { corner: 'bottom-left' } })).folder();
  const bodies = new Map<string, Promise<Buffer>>();
  const phone = await website.visit('/index.html?email=private', {
    before: ({ page }) =>
      page.on('response', (response) => {
        const url = response.url();
        if (url.startsWith(gateway.url) && !bodies.has(url)) bodies.set(url, response.body());
      }),
  });
  const { page } = phone;

  await test.step('before use', async () => {
    await page.waitForLoadState('networkidle');
    expect([...bodies.keys()]).toEqual([
      `${gateway.url}/widget.js`,
      `${gateway.url}/widget/sites/${website.site}`,
    ]);
    const sizes = (await Promise.all(bodies.values())).map((body) => gzipSync(body).length);
    expect(sizes[0] + sizes[1]).toBeLessThan(10_000);
    expect(await gateway.status()).toMatchObject({ visits: 0, leases: 0 });
    expect(await page.evaluate(() => localStorage.length + sessionStorage.length)).toBe(0);
  });

  await phone.press('Call the workshop');
  await desk.answer();
  await expect(page.locator('ringdown-button').getByRole('status')).toHaveAttribute('data-state', 'in-call');
  await hearEachOther(phone, desk);
  expect((await desk.event('CALL_INCOMING')).peerdisplayname).toBe(
    `${new URL(website.origin).host}/index.html`,
  );
  const caller = await lab.sipp((s) => s.invite(line.username).expect(480).ack());
  await caller.finished();
  const seen = (await Promise.all(bodies.values())).join();

  await test.step('on a page with no element', async () => {
    await phone.press('Mute');
    await page.getByRole('link', { name: 'look at the prices' }).click();
    await expect(page.getByRole('heading')).toHaveText('Prices');
    await phone.hears(desk.tone);
    await desk.hearsNothing();
    await phone.press('Mute');
    await desk.hears(phone.tone);
    expect((await page.getByRole('region', { name: settings.name }).boundingBox())!.x).toBe(16);
  });

  await page.getByRole('link', { name: 'Home' }).click();
  await expect(page.locator('ringdown-button').getByRole('status')).toHaveAttribute('data-state', 'in-call');
  await hearEachOther(phone, desk);
  await desk.hangUp();
  await phone.shows('completed');
  await gateway.expectNothingLeft();
  expect(await gateway.calls()).toMatchObject([{ to: desk.number, page: `${website.origin}/index.html` }]);
  expect(phone.received.join()).toContain('"in-call"');
  expect(seen + phone.received.join()).not.toContain(desk.number);
});

test('the first click unlocks the sound, however slow the rest is, and the keyboard does everything @once', async ({
  lab,
  gateway,
  line,
}) => {
  const desk = await lab.baresip({ answer: 'manual' });
  const website = await Website.start(lab, { destinations: { sales: desk.number } });
  website.page('/a', website.element());
  let release: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const phone = await website.visit('/a', {
    before: async ({ page }) => {
      await page.route('**/widget/sites/*', () => {});
      await page.route('**/widget/assets/*', (route) => released.then(() => route.continue()));
      await page.addInitScript(() => {
        const made: unknown[] = (window.contextsMade = []);
        window.AudioContext = class extends AudioContext {
          constructor() {
            super();
            made.push(navigator.userActivation.isActive);
          }
        };
      });
    },
  });
  const { keyboard } = phone.page;
  const type = async (...keys: string[]) => {
    for (const key of keys) await keyboard.press(key);
  };
  const contexts = () => phone.page.evaluate(() => window.contextsMade);
  await expect(phone.button('Call us')).toBeVisible();
  await type('Tab', 'Enter');
  await phone.shows('connecting');
  expect(await contexts()).toEqual([true]);
  release!();
  await phone.ownSounds.hears(ringback);
  expect(await contexts()).toEqual([true]);
  expect(await gateway.list('/leases')).toMatchObject([{ username: line.username }]);

  await desk.answer();
  await hearEachOther(phone, desk);
  await type('Tab', 'Tab', 'Enter', '4');
  await phone.button('#').press('Space');
  await expect.poll(() => desk.digits).toBe('4#');
  await phone.button('Keys').press('Tab');
  await type('Enter');
  await phone.shows('completed');
  await type('Escape');
  await expect(phone.status).toHaveCount(0);
  await expect(phone.button('Call us')).toBeFocused();
});

test('elements share one call, which outlives the one that placed it, and needs a good token @once', async ({
  lab,
  gateway,
  line,
  desk,
}) => {
  const website = await Website.start(lab, {
    requireToken: true,
    destinations: { sales: desk.number, help: '4486' },
  });
  const { secret } = await gateway.api('POST', `/sites/${website.site}/token-secret`);
  const token = await new SignJWT({ sub: 'user-7' })
    .setProtectedHeader({ alg: 'HS256' })
    .setAudience(website.site)
    .setExpirationTime('5m')
    .sign(Buffer.from(secret));
  const sales = `<div id="menu">${website.element(`to="sales" token="${token}"`, 'Sales')}</div>`;
  website.page('/a', sales + website.script + website.element('to="help"', 'Help'));
  const phone = await website.visit('/a');
  const { page } = phone;
  await phone.press('Help');
  await expect(phone.status).toContainText('permission to call is missing');

  await phone.press('Sales');
  await phone.shows('in-call');
  await phone.press('Help');
  await expect(page.locator('#menu').getByRole('region')).toBeFocused();
  await page.locator('#menu').evaluate((menu: HTMLElement) => (menu.hidden = true));
  await expect(page.locator('ringdown-call').getByRole('status')).toBeVisible();
  await hearEachOther(phone, desk);
  expect(await gateway.list('/leases')).toMatchObject([{ user: 'user-7', username: line.username }]);
  await hangUp(phone);
  expect(await gateway.calls()).toHaveLength(1);
});

test('each state of a call is accessible @once', async ({ lab, line, gateway }) => {
  const desk = await lab.baresip({ answer: 'manual' });
  const settings = { name: 'Example bike shop', destinations: { sales: desk.number } };
  const phone = await (await Website.start(lab, settings)).folder().visit();
  await phone.press('Call the workshop');
  await desk.answer();
  await hearEachOther(phone, desk);
  await expectAccessible(phone.page, 'in-call');
  await phone.press('Keys');
  await phone.press('Mute');
  await expectAccessible(phone.page, 'keys');
  const [lease] = await gateway.list('/leases');
  expect(lease.username).toBe(line.username);
  await gateway.api('DELETE', `/leases/${lease.id}?force=true`);
  await expect(phone.status).toHaveText('An administrator ended the call');
  await expectAccessible(phone.page, 'over');
});
