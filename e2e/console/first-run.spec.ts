import { expect, hearEachOther } from '../lab/index.js';
import { Phone } from '../lab/phone.js';
import { password, setupLink, test } from './admin.js';

test('an owner goes from the one-time link to a test call and the embed code', async ({
  lab,
  gateway,
  pbx,
  desk,
  newcomer: admin,
}) => {
  const { page } = admin;
  const phone = await Phone.on(page, lab.nextTone());
  await gateway.api('PATCH', '/sites/default', { allowedNumbers: [] });
  await page.goto(await setupLink(gateway));
  await admin.fill({ 'New password': 'short' });
  await admin.press('Set the password');
  await admin.refuses('New password', /12 characters or more/);
  await admin.fill({ 'New password': password, 'New password again': password });
  await admin.press('Set the password');
  await expect(page).toHaveURL(`${gateway.url}/admin/guide`);

  await admin.press('Add an account');
  await admin.fill({ Username: '8901', Password: 'not the right one', Domain: pbx.domain });
  await admin.confirm('Add');
  await admin.press('Next');
  await expect(admin.rows('Accounts')).toContainText([/Failed.*password/]);
  await admin.press('Edit 8901');
  await admin.fill({ Password: pbx.passwordOf('8901') });
  await admin.confirm('Save');
  await expect(admin.rows('Accounts')).toContainText(['Registered']);

  await admin.press('Next');
  await phone.shows('ready');
  await admin.fill({ Number: desk.number });
  await admin.press(`Allow ${desk.number}`);
  await expect(admin.button(`Allow ${desk.number}`)).toHaveCount(0);
  await admin.press('Call');
  await phone.shows('in-call');
  await hearEachOther(phone, desk);
  await phone.hangUp();
  await phone.shows('completed');

  await admin.press('Next');
  await gateway.expectNothingLeft();
  await admin.fill({ 'Your website': 'https://shop.example/prices?a', 'Number to ring': desk.number });
  await admin.press('Make the button');
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await admin.press('Copy the embed code');
  await expect(page.getByText('Copied')).toBeVisible();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
    `<script src="${gateway.url}/widget.js" async></script>\n<ringdown-button site="website" to="sales"></ringdown-button>`,
  );
  await expect(page.getByRole('img', { name: 'Done' })).toHaveCount(4);
  expect(await gateway.api('GET', '/sites/website')).toMatchObject({
    allowedNumbers: [],
    phonePage: false,
    features: { transfer: false, forward: false, incoming: false },
    origins: ['https://shop.example'],
    destinations: { sales: desk.number },
  });

  await admin.press('Finish');
  await expect(page.getByRole('heading', { name: 'Overview' })).toBeVisible();
  await expect(page.getByRole('link', { name: 'Open the guide' })).toHaveCount(0);
});

test('settings, a new password, and a deep link through the sign-in, by keyboard @once @slow', async ({
  gateway,
  admin,
}) => {
  const { page } = admin;
  const { keyboard } = page;
  await admin.open('/settings');
  await expect(admin.field('Days to keep')).toHaveValue('90');
  for (const key of ['Tab', 'Enter', 'Tab']) await keyboard.press(key);
  await keyboard.type('30\n');
  await expect(page.getByText('Saved')).toBeVisible();
  expect(await gateway.api('GET', '/settings')).toMatchObject({ retentionDays: 30 });

  const next = 'another long password';
  await admin.fill({ 'Current password': password, 'New password': next, 'New password again': `${next}!` });
  await keyboard.press('Enter');
  await admin.refuses('New password again', /differ/);
  await admin.fill({ 'New password again': next });
  await keyboard.press('Enter');
  await expect(page.getByText('The password is changed')).toBeVisible();

  await admin.button('Sign out').press('Enter');
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  await page.goto(`${gateway.url}/admin/sites/default/limits`);
  await expect(admin.field('Password')).toBeFocused();
  await keyboard.type(`${password}\n`);
  await expect(page.getByRole('alert')).toContainText(/password/);
  await admin.fill({ Password: next });
  await keyboard.press('Enter');
  await expect(admin.field('Calls at once')).toHaveValue('100');

  await page.getByRole('link', { name: 'Pools' }).press('Enter');
  await expect(admin.main).toBeFocused();
  for (const key of ['Tab', 'Enter']) await keyboard.press(key);
  await expect(admin.field('Name')).toBeFocused();
  await keyboard.press('Escape');
  await expect(admin.button('Add a pool')).toBeFocused();

  await gateway.run(['admin', 'reset-password']).exited;
  await page.getByRole('link', { name: 'Audit log' }).press('Enter');
  await expect(page.getByRole('heading', { name: 'Open the set-up link' })).toBeVisible();
});
