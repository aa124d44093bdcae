import { expect, hearEachOther, test } from '../lab/index.js';
import { expectAccessible, hangUp, Website } from './website.js';

test('the dialpad calls, takes a call and transfers it', async ({ lab, gateway, line, desk }) => {
  const website = await Website.start(lab, {});
  const phone = await website.page('/a', website.element('')).visit('/a');
  for (const key of `${desk.number}9`) await phone.press(key);
  await phone.press('Erase');
  expect(await gateway.status()).toMatchObject({ visits: 0 });
  await phone.press('Call');
  await hearEachOther(phone, desk);
  await phone.page.getByRole('textbox', { name: 'Number' }).pressSequentially('1x*');
  await expect.poll(() => desk.digits).toBe('1*');
  await hangUp(phone);

  const caller = await lab.baresip({ name: '<i>Reception</i>' });
  await caller.dial(line.username);
  await expect(phone.page.getByText('<i>Reception</i>')).toBeVisible();
  await phone.answer();
  await hearEachOther(phone, caller);
  await phone.transfer(desk.number);
  await phone.shows('transferred');
  await desk.hears(caller.tone);
  await desk.hangUp();
});

test('with incoming calls off, the dialpad gives its line back after each call @once @slow', async ({
  lab,
  gateway,
}) => {
  await lab.addLine();
  const peer = await lab.sipp((s) =>
    s
      .answer()
      .accept('INVITE', { sdp: { direction: 'recvonly' } })
      .accept('INVITE')
      .accept('BYE'),
  );
  const website = await Website.start(lab, { features: { incoming: false } });
  const phone = await website.page('/a', website.element('')).visit('/a');
  const { page } = phone;
  await phone.shows('ready');
  await expectAccessible(page, 'dialpad');
  await page.getByRole('textbox', { name: 'Number' }).pressSequentially('4486\n');
  await phone.shows('busy');
  await gateway.expectNothingLeft();
  await phone.press('Redial');
  await expect.poll(() => gateway.calls()).toMatchObject([{ state: 'busy' }, { state: 'busy' }]);
  await phone.press('Leave your number');
  await expect(page.getByRole('textbox', { name: 'Your phone number' })).toBeFocused();
  await expectAccessible(page, 'dialpad-busy');
  await phone.press('Go back');

  await phone.call(peer.number);
  await phone.press('Hold');
  await phone.shows('local-held');
  await expectAccessible(page, 'dialpad-held');
  await page.reload();
  await phone.press('Resume');
  await hearEachOther(phone, peer);
  await hangUp(phone);
  await gateway.expectNothingLeft();
});
