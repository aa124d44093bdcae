import { expect, hearEachOther, test } from '../lab/index.js';
import { playOnlyInTaps } from './page-scripts.js';

test('the keyboard alone dials, sends digits and hangs up @once', async ({ phone, desk }) => {
  const { keyboard } = phone.page;
  const tabTo = async (name: string) => {
    const focused = () => phone.button(name).evaluate((button) => button === document.activeElement);
    for (let presses = 0; presses < 25 && !(await focused()); presses++) await keyboard.press('Tab');
    await expect(phone.button(name)).toBeFocused();
  };
  await keyboard.type(desk.number.slice(0, 2));
  await keyboard.insertText(`-${desk.number.slice(2)}`);
  await keyboard.press('Enter');
  await hearEachOther(phone, desk);

  await keyboard.type('4x#');
  await tabTo('Hang up');
  await keyboard.type('7');
  await expect.poll(() => desk.digits).toBe('4#7');
  await keyboard.press('Enter');
  await phone.shows('completed');
  await keyboard.type('2');
  await phone.shows('ready');
  await expect(phone.page.getByRole('textbox', { name: 'Number' })).toHaveValue('2');
});

test('the log outlives the page, and Redial calls the last number called or calling @once', async ({
  lab,
  line,
  phone,
  desk,
}) => {
  const entries = phone.page.getByTestId('recent-calls').getByRole('group');
  await expect(phone.button('Redial')).toBeDisabled();
  await phone.dial('900');
  await phone.shows('not-allowed');
  await phone.press('Redial');
  await expect
    .poll(async () => (await lab.gateway.calls()).map(({ to, state }) => `${to} ${state}`))
    .toEqual(['900 not-allowed', '900 not-allowed']);

  await desk.dial(line.username);
  await phone.answer();
  await hearEachOther(phone, desk);
  await phone.press('Hold');
  await phone.shows('local-held');
  await phone.press('Resume');
  await phone.shows('in-call');
  await desk.hangUp();
  await phone.shows('completed');

  await phone.page.reload();
  await phone.press('History');
  await expect(entries).toContainText([
    `${desk.number} Call ended`,
    '900 This number is not allowed',
    '900 This number is not allowed',
  ]);
  await entries.first().click();
  await expect(entries.first().getByRole('listitem')).toContainText([
    'Rang here',
    'Answered',
    'Put on hold',
    'Resumed',
    'Call ended',
  ]);
  await phone.press('Redial');
  await hearEachOther(phone, desk);
});

test('where the browser refuses to play, a tap brings the sound, also after a reload @once', async ({
  lab,
  desk,
}) => {
  await lab.addLine();
  const phone = await lab.phone({ before: ({ page }) => page.addInitScript(playOnlyInTaps) });
  await phone.call(desk.number);
  await expect(phone.button('Tap to hear')).toBeVisible();
  await phone.hearsNothing();
  await phone.press('Tap to hear');
  await hearEachOther(phone, desk);
  await expect(phone.button('Tap to hear')).toHaveCount(0);

  await phone.page.reload();
  await phone.press('Tap to continue');
  await hearEachOther(phone, desk);
  await expect(phone.button('Tap to continue')).toHaveCount(0);
});

test('a call fits a 360 px screen, within the security policy @once', async ({ lab, phone, line }) => {
  const name = '<b>Árvíztűrő</b>-Tükörfúrógép-Kereskedelmi-Részvénytársaság';
  const desk = await lab.baresip({ name });
  await phone.page.setViewportSize({ width: 360, height: 740 });
  await desk.dial(line.username);
  await phone.answer();
  await hearEachOther(phone, desk);
  await expect(phone.peer).toContainText(name);
  await expect(phone.button('Hang up')).toBeInViewport();
  expect(await phone.page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(phone.log).not.toContain('Content Security Policy');
});
