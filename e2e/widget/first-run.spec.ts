import { password, setupLink, test } from '../console/admin.js';
import { expect, hearEachOther } from '../lab/index.js';
import { hangUp, Website } from './website.js';

test("from the first run to a call on the owner's website, across a page change @once", async ({
  lab,
  gateway,
  pbx,
  desk,
  newcomer: admin,
}) => {
  const { page } = admin;
  const website = await Website.start(lab);
  await page.goto(await setupLink(gateway));
  await admin.fill({ 'New password': password, 'New password again': password });
  await admin.press('Set the password');
  await admin.press('Add an account');
  await admin.fill({ Username: '8902', Password: pbx.passwordOf('8902'), Domain: pbx.domain });
  await admin.confirm('Add');
  await admin.press('Next');
  await expect(admin.rows('Accounts')).toContainText(['Registered']);
  await admin.press('Next');
  await admin.press('Next');
  await admin.fill({ 'Your website': website.origin, 'Number to ring': desk.number });
  await admin.press('Make the button');
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await admin.press('Copy the embed code');
  await expect(page.getByText('Copied')).toBeVisible();
  const code = await page.evaluate(() => navigator.clipboard.readText());

  website.page('/home', `${code}<a href="/prices">Prices</a>`, { head: '' });
  website.page('/prices', `<h2>Prices</h2>${code}`, { head: '' });
  const phone = await website.visit('/home');
  await phone.press('Call us');
  await hearEachOther(phone, desk);
  await phone.page.getByRole('link', { name: 'Prices' }).click();
  await expect(phone.page.getByRole('heading', { name: 'Prices' })).toBeVisible();
  await hearEachOther(phone, desk);
  await hangUp(phone);
  expect(await gateway.calls()).toMatchObject([
    { from: '8902', to: desk.number, page: `${website.origin}/home` },
  ]);

  await admin.open('/sites/website/widget');
  await expect(
    page.getByRole('group', { name: 'Preview' }).getByRole('button', { name: 'Call us' }),
  ).toBeVisible();
});
