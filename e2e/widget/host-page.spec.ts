import type { Page } from '@playwright/test';
import { expect, test } from '../lab/index.js';
import { expectAccessible, Website } from './website.js';

const closed = { timeZone: 'UTC', periods: [] };

const hostileCss = `
  html { font-size: 4px !important }
  * {
    font: italic 900 31px/3 monospace !important; color: red !important; background: yellow !important;
    letter-spacing: 5px !important; text-transform: uppercase !important; text-indent: 20px !important;
    white-space: pre !important; box-sizing: content-box !important; border: 3px dashed !important;
    padding: 2px !important; cursor: wait !important;
    --surface: red !important; --brand: red !important; --font: cursive !important; --space-4: 90px !important;
  }
  *::before { content: '!' !important }
  ringdown-button, section, button, svg, [popover] { display: none !important; opacity: 0.1 !important }
  #box { transform: translateX(4px); overflow: hidden; height: 220px; contain: paint }
  #cover { position: fixed; inset: 500px 0 0; z-index: 2147483647 }`;

/** The size and every computed style of all that the widget draws. */
const drawing = (page: Page) =>
  page.locator('ringdown-button').evaluate(({ shadowRoot }) =>
    [...shadowRoot!.querySelectorAll('.widget *')].map((element) => {
      const style = getComputedStyle(element);
      const own = [...style].filter((name) => !name.startsWith('--'));
      return own.map((name) => `${name}: ${style.getPropertyValue(name)}`).join('\n');
    }),
  );

test("the page's styles change nothing in the widget, and cannot clip or cover a call @once", async ({
  lab,
}) => {
  const website = await Website.start(lab, { openingHours: closed });
  const body = `<div id="box">${website.element()}</div><div id="cover"></div>`;
  website.page('/plain', body).page('/hostile', body, { css: hostileCss });
  const phone = await website.visit('/plain');
  const { page } = phone;
  await page.setViewportSize({ width: 360, height: 700 });
  const seen = [];
  for (const path of ['/plain', '/hostile']) {
    await page.goto(website.origin + path);
    await phone.press('Call us');
    await phone.press('Call me back');
    await expect(phone.alert).toBeVisible();
    seen.push({ drawing: await drawing(page), box: await page.getByRole('region').boundingBox() });
  }
  await expect(page.getByRole('heading')).toHaveCSS('color', 'rgb(255, 0, 0)');
  await expect(page.getByRole('region')).toBeInViewport({ ratio: 1 });
  expect(seen[1]).toEqual(seen[0]);
});

test("the site's look applies, an element's own goes first, and texts can be replaced @once", async ({
  lab,
}) => {
  const look = { label: 'Rufen Sie an', color: '#ffd400', shape: 'square', theme: 'dark' };
  const website = await Website.start(lab, { look, openingHours: closed });
  const texts = {
    'cause.closed': 'Wir haben <b>geschlossen</b>',
    'callback.send': 'Rückruf',
    'label.close': 'Zu',
  };
  website.page(
    '/a',
    website.element(`to="a" texts='{"label.close": "Schließen"}'`) +
      website.element('to="b" color="#1d3fbb" shape="pill" texts="{"', 'Hilfe') +
      `<script type="application/json" data-ringdown-texts>${JSON.stringify(texts)}</script>`,
  );
  const phone = await website.visit('/a');
  await expect(phone.button(look.label)).toHaveCSS('background-color', 'rgb(255, 212, 0)');
  await expect(phone.button(look.label)).toHaveCSS('color', 'rgb(0, 0, 0)');
  await expect(phone.button('Hilfe')).toHaveCSS('color', 'rgb(255, 255, 255)');
  await phone.press(look.label);
  await expect(phone.status).toHaveText(texts['cause.closed']);
  await expect(phone.page.getByRole('region')).toHaveCSS('background-color', 'rgb(23, 30, 28)');
  await expect(phone.button('Rückruf').or(phone.button('Schließen'))).toHaveCount(2);
  expect(phone.log).toContain('texts must be a JSON object');
  await expectAccessible(phone.page, 'look');
});

test('a preview follows its attributes, and asks the gateway for nothing @once', async ({ lab, gateway }) => {
  const website = await Website.start(lab);
  const colours = ['#ffffff', '#777777', '#000000', '#ff0000'];
  const buttons = colours.map((color) => website.element(`preview to="a" color="${color}" label="${color}"`));
  website.page('/a', `<p>${buttons.join(' ')}</p>${website.element('preview shape="rounded"')}`);
  const asked: string[] = [];
  const phone = await website.visit('/a', {
    before: ({ page }) => page.on('request', (r) => asked.push(r.url())),
  });
  await phone.page
    .locator('ringdown-button')
    .first()
    .evaluate((element) => element.setAttribute('label', 'New'));
  for (const name of ['New', '6', 'Call']) await phone.press(name);
  await expectAccessible(phone.page, 'preview');
  await phone.shows('ready');
  expect(asked.filter((url) => url.startsWith(gateway.url))).toEqual([`${gateway.url}/widget.js`]);
});

test('an origin that is not listed tells the owner what to do, and a failed load is tried again @once', async ({
  lab,
}) => {
  const website = (await Website.start(lab, { origins: [] })).folder();
  const phone = await website.visit();
  const advice = `check that the site “${website.site}” exists, and add ${website.origin} to its origins`;
  await expect(phone.alert).toContainText(advice);
  expect(phone.log).toContain(advice);
  await expectAccessible(phone.page, 'refused');

  await phone.page.route('**/widget/assets/*', (route) => route.abort(), { times: 1 });
  await phone.press('Call the workshop');
  await expect(phone.status).toContainText('could not be loaded');
  await phone.press('Call again');
  await expect(phone.status).toContainText(advice);
});
