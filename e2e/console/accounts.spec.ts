import { expect } from '../lab/index.js';
import { test } from './admin.js';

test('pools and accounts are added, imported, changed and deleted @once', async ({ gateway, pbx, admin }) => {
  const { page } = admin;
  const rows = admin.rows('Accounts');
  await admin.open('/pools');
  await admin.press('Add a pool');
  await admin.fill({ Name: 'support' });
  await admin.confirm('Add');
  await admin.press('Edit support');
  await admin.fill({ 'Rest in seconds': '45' });
  await admin.confirm('Save');
  await expect(admin.rows('Pools')).toContainText([/support.*45 s/]);

  await admin.follow('Accounts');
  await admin.press('Add a range');
  const passwords = ['web801', 'web802', 'web803'].map((name) => pbx.passwordOf(name));
  const range = { 'First username': 'web801', 'Last username': 'web803', Domain: 'not a host' };
  await admin.fill({ ...range, Passwords: passwords.slice(1).join('\n') });
  await admin.field('Pool').selectOption('support');
  await admin.press('Add 3 accounts');
  await admin.refuses('Domain', /host or host:port/);
  await admin.fill({ Domain: pbx.domain });
  await admin.press('Add 3 accounts');
  await admin.refuses('Passwords', /Give one, or 3/);
  await admin.fill({ Passwords: passwords.join('\n') });
  await admin.confirm('Add 3 accounts');
  await expect(rows).toHaveText([/web801.*support.*Registered/, /web802.*Registered/, /web803.*Registered/]);

  await admin.press('Edit web801');
  await admin.fill({ 'Calls at once': '4' });
  await gateway.api('PATCH', `/accounts/${new URL(page.url()).searchParams.get('edit')}`, {
    displayName: 'Trunk',
  });
  await expect(admin.field('Display name')).toHaveValue('Trunk');
  await admin.confirm('Save');
  await admin.press('Disable web802');
  await admin.press('Delete web803');
  await admin.confirm('Delete');
  await expect(rows).toHaveText([/web801 Trunk of 4.*Registered/, /web802.*Disabled/]);
  await expect.poll(() => pbx.contacts('web802')).toEqual([]);

  await admin.follow('Pools');
  await admin.press('Delete support');
  await admin.press('Delete');
  await expect(admin.dialog.getByRole('alert')).toContainText('support');
  await admin.confirm('Cancel');

  await admin.follow('Accounts');
  await admin.press('Import a file');
  await admin.chooseFile(
    `Username;Password;Display name\n8801;${pbx.passwordOf('8801')};Réception\n88 02;x;Spaces\n`,
  );
  await admin.fill({ Domain: pbx.domain });
  await admin.press('Preview');
  await expect(admin.rows('Preview')).toHaveText([/8801Réception.*New/]);
  await expect(page.getByRole('list', { name: 'Skipped rows' })).toContainText('Line 3');
  expect(await gateway.list('/accounts')).toHaveLength(2);
  await admin.confirm('Import 1 account');
  await admin.field('Pool').selectOption('default');
  await expect(rows).toHaveText([/8801.*Registered/]);
});

test('5,000 accounts are read a page at a time, and searched by the gateway @once @slow', async ({
  gateway,
  pbx,
  admin,
}) => {
  const { page } = admin;
  const range = { first: 'web0001', last: 'web5000', passwords: ['unused'], register: 'never' };
  await gateway.api('POST', '/accounts/range', { ...range, domain: pbx.domain });
  const limits = new Set<string | null>();
  page.on('request', (request) => {
    const { pathname, searchParams } = new URL(request.url());
    if (pathname === '/api/v1/accounts') limits.add(searchParams.get('limit'));
  });
  const rows = admin.rows('Accounts');
  await admin.open('/accounts');
  await expect(rows).toHaveCount(50);
  await admin.press('Next');
  await expect(rows.first()).toContainText('web0051');
  await page.reload();
  await expect(page.getByText('51–100 of 5,000')).toBeVisible();

  await admin.field('Search').pressSequentially('web499');
  await expect(rows).toHaveCount(10);
  await admin.press('Delete web4999');
  await admin.confirm('Delete');
  await expect(rows).toHaveCount(9);
  await expect(page).toHaveURL(/accounts\?search=web499$/);
  expect([...limits]).toEqual(['50']);
});
