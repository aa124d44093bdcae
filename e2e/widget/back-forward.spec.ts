import puppeteer, { type Page } from 'puppeteer-core';
import { chromiumOptions } from '../lab/browser.js';
import { Ear, toneLevel } from '../lab/ear.js';
import { expect, hearEachOther, test } from '../lab/index.js';
import { installPageAudio } from '../lab/page-audio.js';
import { Website } from './website.js';

class PageEar extends Ear {
  readonly name = 'the page';

  constructor(
    private readonly page: Page,
    readonly tone: number,
  ) {
    super();
  }

  async listen() {
    return JSON.parse(await this.page.evaluate(() => window.labListen('call')));
  }
}

// Playwright switches the back-forward cache off, and cannot drive a page that comes from it.
test('a call goes on in a page that comes back from the cache @once', async ({ lab, gateway, desk }) => {
  await lab.addLine();
  const website = (await Website.start(lab, { destinations: { sales: desk.number } })).folder();
  const { executablePath, args } = chromiumOptions();
  const browser = await puppeteer.launch({ executablePath, args: [...args, '--no-sandbox'] });
  lab.defer(() => browser.close());
  const [page] = await browser.pages();
  const visitor = new PageEar(page, lab.nextTone());
  await page.evaluateOnNewDocument(`(${installPageAudio})(${visitor.tone}, ${toneLevel})`);
  await page.evaluateOnNewDocument(
    `addEventListener('pageshow', (event) => (window.cached = event.persisted))`,
  );
  const talk = async () => {
    await expect.poll(() => page.$('pierce/[data-state="in-call"]').then(Boolean)).toBe(true);
    await hearEachOther(visitor, desk);
  };

  await page.goto(website.origin);
  await page.click('pierce/.launch');
  await talk();
  await Promise.all([page.waitForNavigation(), page.click('nav [href="prices.html"]')]);
  await talk();
  await page.goBack();
  await talk();
  expect(await page.evaluate('window.cached'), 'the page came from the cache').toBe(true);
  await page.goForward();
  await talk();
  await page.click('pierce/.stop');
  await desk.event('CALL_CLOSED');
  await page.goBack();
  expect(await page.$('pierce/[role="status"]')).toBeNull();
  expect(await gateway.calls()).toMatchObject([{ state: 'completed', cause: 'local' }]);
});
