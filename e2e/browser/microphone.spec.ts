import { expect, hearEachOther, test } from '../lab/index.js';
import { pluggableMicrophones, watchMicrophones } from './page-scripts.js';

test('a refused microphone is explained, and the call works once it is allowed @once', async ({
  lab,
  pbx,
  desk,
  context,
}) => {
  await lab.addLine();
  // Granting only something else denies the microphone.
  await context.clearPermissions();
  await context.grantPermissions(['notifications']);
  const phone = await lab.phone({ tone: 0 });
  await phone.dial(desk.number);
  await phone.shows('error');
  await expect(phone.status).toContainText('microphone is blocked');
  expect(pbx.withGateway.flow()).not.toContain('INVITE');

  await context.grantPermissions(['microphone']);
  await phone.press('Redial');
  await phone.hears(desk.tone);
});

test('microphones that are missing, plugged in, switched and unplugged @once @slow', async ({
  lab,
  desk,
}) => {
  await lab.addLine();
  const [builtIn, headset] = [lab.nextTone(), lab.nextTone()];
  const phone = await lab.phone({
    tone: 0,
    before: ({ page }) => page.addInitScript(pluggableMicrophones, []),
  });
  const { page } = phone;
  const plugIn = (hz: number) => page.evaluate((tone) => window.plugIn(tone), hz);
  const unplug = (hz: number) => page.evaluate((tone) => window.unplug(tone), hz);

  await test.step('with none, the call is not made', async () => {
    await phone.dial(desk.number);
    await phone.shows('error');
    await expect(phone.status).toContainText('No microphone was found');
  });

  await test.step('the visitor switches in the call', async () => {
    await plugIn(builtIn);
    await plugIn(headset);
    await phone.call(desk.number);
    await desk.hears(builtIn);
    await phone.press('Audio settings');
    await page.getByRole('combobox', { name: 'Microphone' }).selectOption(`${headset} Hz`);
    await desk.hears(headset);
  });

  await test.step('unplugged while muted, the other takes over and stays muted', async () => {
    await phone.press('Mute');
    await unplug(headset);
    await expect(page.getByRole('option', { name: `${headset} Hz` })).toHaveCount(0);
    await desk.hearsNothing();
    await phone.press('Mute');
    await desk.hears(builtIn);
  });

  await test.step('with none left the visitor is told, and the next one is used', async () => {
    await unplug(builtIn);
    await expect(phone.alert).toContainText('No microphone was found');
    await phone.hears(desk.tone);
    await plugIn(headset);
    await desk.hears(headset);
    await expect(phone.alert).toHaveCount(0);
  });
});

test('the chosen devices are used, remembered and let go @once', async ({ lab, desk }) => {
  await lab.addLine();
  const phone = await lab.phone({ tone: 0, before: ({ page }) => page.addInitScript(watchMicrophones) });
  const { page } = phone;
  const inUse = () => page.evaluate(() => window.liveMicrophones());
  const speaker = page.getByRole('combobox', { name: 'Speaker' });
  await phone.press('Audio settings');
  await page.getByRole('combobox', { name: 'Microphone' }).selectOption('Fake Audio Input 2');
  const [speakerId] = await speaker.selectOption('Fake Audio Output 2');
  expect(await inUse()).toEqual([]);

  await phone.call(desk.number);
  await phone.hears(desk.tone);
  // Chromium's fake microphone beeps.
  await expect.poll(() => desk.frequency(), { intervals: [0] }).toBeGreaterThan(0);
  expect(await inUse()).toEqual(['Fake Audio Input 2']);
  await expect(page.locator('audio')).toHaveJSProperty('sinkId', speakerId);

  await phone.hangUp();
  await phone.shows('completed');
  expect(await inUse()).toEqual([]);
  await page.reload();
  await phone.press('Audio settings');
  await expect(page.locator('option:checked')).toHaveText(['Fake Audio Input 2', 'Fake Audio Output 2']);
});

test('"Test my audio" echoes the microphone and moves the meter, without a call', async ({
  phone,
  pbx,
  desk,
}) => {
  const level = async () => Number(await phone.page.getByRole('meter').getAttribute('aria-valuenow'));
  await phone.press('Audio settings');
  expect(await level()).toBe(0);
  await phone.press('Test my audio');
  await phone.hears(phone.tone);
  expect(await level()).toBeGreaterThan(50);
  await expect(phone.page.getByTestId('audio-test')).toContainText('Your audio works');
  await expect.poll(level).toBe(0);
  expect(pbx.withGateway.flow()).not.toContain('INVITE');

  await test.step('a call takes over from a test', async () => {
    await phone.press('Test my audio');
    await phone.hears(phone.tone);
    await phone.call(desk.number);
    await hearEachOther(phone, desk);
  });
});
