import { expect } from '../lab/index.js';
import { test } from './admin.js';

test('a site is set up tab by tab, and deleted @once', async ({ gateway, admin }) => {
  const { page } = admin;
  await admin.open('/sites');
  await admin.press('Add a site');
  await admin.fill({ Name: 'Shop', ID: 'shop' });
  await admin.confirm('Add');

  await admin.fill({ Origins: 'https://shop.example\nshop.example/cart\n' });
  await admin.field('Transfer a call').check();
  await admin.press('Save');
  await admin.refuses('Origins', /Entry 2: must be a scheme and a host/);
  await admin.follow('Numbers');
  await admin.confirm('Stay');
  await admin.fill({ Origins: 'https://shop.example\n' });
  await admin.save();

  await admin.follow('Numbers');
  const trial = admin.field('Would this be allowed?');
  await admin.fill({ Patterns: '1XX\n+3630.' });
  await trial.fill('+36 30 555-0100');
  await expect(trial).toHaveAccessibleDescription('Allowed +36305550100 matches +3630.');
  await trial.fill('1000');
  await expect(trial).toHaveAccessibleDescription('Refused No pattern matches 1000');
  for (const number of ['200', '201']) {
    await admin.press('Add a destination');
    await admin.field('Name').last().fill('sales');
    await admin.field('Number').last().fill(number);
  }
  await admin.press('Save');
  await expect(admin.field('Name').last()).toHaveAccessibleDescription('Is used twice');
  await admin.press('Remove destination 2');
  await admin.save();

  await admin.follow('Opening hours');
  await admin.field('Take calls only at set times').check();
  await admin.field('Time zone').selectOption('Europe/Budapest');
  await admin.field('Sat').check();
  await admin.fill({ Closes: '00:00', 'Closed on': '2030-12-25' });
  await admin.save();

  await admin.follow('Limits');
  await admin.fill({ 'Calls at once': '0' });
  await admin.press('Save');
  await admin.refuses('Calls at once', /1 or more/);
  await admin.fill({ 'Calls at once': '3' });
  await admin.save();

  await admin.follow('Signed tokens');
  await admin.press('Make a secret');
  await expect(admin.dialog.getByRole('code')).toHaveText(/^\S{32,}$/);
  await admin.confirm('Done');
  await admin.field('Require a signed token').check();
  await admin.save();

  await admin.follow('Widget');
  await admin.fill({ Label: 'Ring the shop', Colour: '#123456' });
  await expect(admin.button('Ring the shop')).toHaveCSS('background-color', 'rgb(18, 52, 86)');
  await admin.save();
  await expect(page.getByText('<ringdown-button site="shop" to="sales" token=')).toBeVisible();

  expect(await gateway.api('GET', '/sites/shop')).toMatchObject({
    origins: ['https://shop.example'],
    features: { transfer: true, forward: false },
    allowedNumbers: ['1XX', '+3630.'],
    destinations: { sales: '200' },
    openingHours: {
      timeZone: 'Europe/Budapest',
      periods: [{ days: ['mon', 'tue', 'wed', 'thu', 'fri', 'sat'], from: '09:00', to: '24:00' }],
      closedOn: ['2030-12-25'],
    },
    limits: { callsAtOnce: 3, minutesPerDay: 1000 },
    requireToken: true,
    hasTokenSecret: true,
    look: { label: 'Ring the shop', color: '#123456' },
  });

  await admin.press('Delete the site');
  await admin.confirm('Delete');
  await expect(admin.rows('Sites')).toHaveText([/default/]);
  await page.goBack();
  await expect(page.getByText('Not found')).toBeVisible();
});
