/** Every screen and dialog, with hostile names in it. `CONSOLE_SHOTS=folder` keeps pictures of them. */
import { expect, hearEachOther } from '../lab/index.js';
import { askForCallback, password, setupLink, test, type Admin } from './admin.js';
import { hostile, inspect, narrow } from './inspect.js';

async function screen(admin: Admin, link: string, shows: string) {
  await admin.follow(link);
  await expect(admin.main).toContainText(shows);
  await inspect(admin.page, link.toLowerCase().replace(/\W+/g, '-'));
}

async function dialog(admin: Admin, button: string, name: string, prepare?: () => Promise<unknown>) {
  await admin.press(button);
  await expect(admin.dialog).toBeVisible();
  await prepare?.();
  await inspect(admin.page, `${name}-dialog`);
  await admin.confirm('Close');
}

// Each scan is a second of work for the browser, and a test has a dozen or more.
test.describe.configure({ timeout: 180_000 });

test.describe('with the practice PBX', () => {
  test.use({ settings: { RINGDOWN_DEMO: 'auto' } });

  test('the way in and the guide @once @slow', async ({ gateway, newcomer: admin }) => {
    const { page } = admin;
    await page.goto(`${gateway.url}/admin`);
    await expect(admin.main).toContainText('Open the set-up link');
    await inspect(page, 'no-password');
    await page.goto(await setupLink(gateway));
    await admin.fill({ 'New password': password });
    await admin.press('Set the password');
    await admin.refuses('New password again', /differ/);
    await inspect(page, 'set-up');
    await admin.fill({ 'New password again': password });
    await admin.press('Set the password');

    await expect(admin.main).toContainText('No PBX at hand?');
    await inspect(page, 'guide-accounts');
    await screen(admin, '2 Watch', 'No accounts yet');
    await screen(admin, '3 Make', '600 echoes');
    await gateway.api('POST', '/sites', { id: 'website', destinations: { sales: '200' } });
    await screen(admin, '4 Copy', '<ringdown-button');
    await screen(admin, 'Settings', 'Running');
    await admin.open('/nowhere');
    await inspect(page, 'not-found');
    await page.setViewportSize(narrow);
    await admin.press('Menu');
    await expect(page.getByRole('link', { name: 'History' })).toBeVisible();
    await inspect(page, 'menu');
    await admin.press('Sign out');
    await expect(admin.field('Password')).toBeVisible();
    await inspect(page, 'sign-in');
  });
});

test('calls and accounts @once @slow', async ({ lab, gateway, desk, admin }) => {
  const { page } = admin;
  const line = await lab.addLine({ displayName: hostile });
  await lab.addLine({ password: 'not the right one', maxCalls: 4 }, 'failed');
  const phone = await lab.phone();
  await phone.dial('4486');
  await phone.shows('busy');
  await phone.call(desk.number);
  await hearEachOther(phone, desk);

  await admin.open('/');
  await expect(page.getByRole('img', { name: /^Chart/ })).toHaveCount(3);
  await admin.press('Show outcomes as a table');
  await inspect(page, 'overview');
  await screen(admin, 'Pools', 'In a call');
  await dialog(admin, `End lease of ${line.username}`, 'question');
  await screen(admin, 'Accounts', hostile);
  await phone.hangUp();
  await phone.shows('completed');
  await phone.leave();

  await dialog(admin, `Edit ${line.username}`, 'account', () => page.getByText('More settings').click());
  await dialog(admin, 'Add a range', 'range', () => admin.press('Add'));
  await dialog(admin, 'Import a file', 'import-preview', async () => {
    await inspect(page, 'import-dialog');
    await admin.chooseFile(`username,password,domain,display name\n801,x,127.0.0.1,${hostile}\n802,x,,\n`);
    await admin.press('Preview');
    await expect(admin.rows('Preview')).toContainText([hostile]);
  });

  await screen(admin, 'History', 'Busy');
  await admin.follow(`${line.username} to ${desk.number}`);
  await page.locator('summary').first().click();
  await expect(admin.main).toContainText(`From: "${hostile}"`);
  await inspect(page, 'call');
  await askForCallback(gateway, 'default', { number: '+3615550100', name: hostile });
  await screen(admin, 'Call-backs', hostile);
});

test('sites and the gateway @once @slow', async ({ gateway, admin }) => {
  const { page } = admin;
  const site = await gateway.addSite({
    name: hostile,
    origins: ['https://shop.example'],
    destinations: { sales: '200', support: '+3615550100' },
    openingHours: { timeZone: 'UTC', periods: [{ days: ['mon', 'tue'], from: '09:00', to: '17:00' }] },
    look: { label: hostile },
  });
  await gateway.api('POST', '/tokens', { name: hostile });
  await gateway.api('POST', '/webhooks', { url: `${gateway.url}/hook?${'long'.repeat(20)}`, enabled: false });

  await admin.open('/pools');
  await dialog(admin, 'Add a pool', 'pool');
  await screen(admin, 'Sites', hostile);
  await dialog(admin, 'Add a site', 'site');
  await admin.follow('<img');
  await expect(page).toHaveTitle(`${hostile} · Ringdown`);
  await screen(admin, 'General', 'What visitors may do');
  await screen(admin, 'Numbers', 'Would this be allowed?');
  await screen(admin, 'Opening hours', 'Time zone');
  await screen(admin, 'Signed tokens', 'Make a secret');
  await dialog(admin, 'Make a secret', 'secret');
  await screen(admin, 'Limits', 'Minutes a day');
  await admin.fill({ 'Minutes a day': '5' });
  await admin.follow('Webhooks');
  await expect(admin.dialog).toBeVisible();
  await inspect(page, 'unsaved-dialog');
  await admin.confirm('Leave');

  await screen(admin, 'Webhooks', 'Disabled');
  await dialog(admin, 'Add a webhook', 'webhook');
  await screen(admin, 'API tokens', hostile);
  await dialog(admin, 'Make a token', 'token');
  await screen(admin, 'Audit log', hostile);
  await admin.open(`/sites/${site}/widget`);
  await expect(admin.button(hostile)).toBeVisible();
  await inspect(page, 'widget');
});
