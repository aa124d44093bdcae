import { readFileSync } from 'node:fs';
import { expect, hearEachOther } from '../lab/index.js';
import { askForCallback, test } from './admin.js';

test('a call shows as it happens, is hung up, and is found in the history @slow', async ({
  lab,
  desk,
  admin,
}) => {
  const { page } = admin;
  const tile = (name: string) => page.getByRole('link', { name, exact: true });
  await admin.open('/');
  await expect(tile('Lines free 0')).toBeVisible();
  const line = await lab.addLine();
  await expect(tile('Lines free 1')).toBeVisible();
  const phone = await lab.phone();
  await expect(tile('Lines leased 1')).toBeVisible();
  const second = await lab.visitor();
  await expect(tile('Visitors waiting 1')).toBeVisible();
  await second.leave();

  await phone.dial('4486');
  await phone.shows('busy');
  await phone.call(desk.number);
  await expect(admin.rows('Live calls')).toContainText(['In a call']);
  const parties = `${line.username} to ${desk.number}`;
  await admin.press(`Hang up ${parties}`);
  await hearEachOther(phone, desk);
  await admin.confirm('Hang up');
  await desk.event('CALL_CLOSED');
  await expect(page.getByText('No call is under way')).toBeVisible();
  await expect(page.getByRole('region', { name: 'Outcomes' })).toContainText('1 completed, 1 busy');
  await admin.press('Show calls as a table');
  const counts = await page
    .getByRole('region', { name: 'Calls', exact: true })
    .getByRole('cell')
    .allInnerTexts();
  expect(counts.reduce((sum, count) => sum + Number(count), 0)).toBe(2);

  await admin.follow('History');
  await expect(admin.rows('Calls')).toContainText(['Hung up by an admin', 'Busy']);
  await admin.field('State').selectOption('Busy');
  await expect(admin.rows('Calls')).toHaveText([/4486/]);
  const [download] = await Promise.all([page.waitForEvent('download'), admin.follow('Export CSV')]);
  const lines = readFileSync(await download.path(), 'utf8')
    .trim()
    .split('\n');
  expect(lines.slice(1)).toEqual([expect.stringContaining('4486')]);
  await admin.fill({ 'Last day': '2001-01-01' });
  await admin.follow('Clear the filters');

  await admin.follow(parties);
  await expect(page.getByRole('region', { name: 'Set-up times' })).toContainText(/Answered [\d.]+ m?s/);
  const rungs = page.getByRole('list', { name: 'SIP messages' }).getByRole('listitem');
  await expect(rungs.locator('summary')).toContainText([
    /INVITE sent to/,
    /200 .* received from/,
    /BYE sent to/,
  ]);
  await rungs.first().click();
  await expect(page.getByText(`INVITE sip:${desk.number}@`).first()).toBeVisible();
});

test('nothing cuts a call without asking @once', async ({ lab, gateway, line, desk, admin }) => {
  const site = await gateway.addSite();
  const phone = await lab.phone({ site });
  await admin.open('/accounts');
  await expect(admin.rows('Accounts')).toContainText([`127.0.0.1Idle on ${site}`]);

  // The call starts while the question about an idle line is open.
  await admin.press(`End lease of ${line.username}`);
  await phone.call(desk.number);
  await admin.press('End the lease');
  await expect(admin.dialog).toContainText(`${line.username} is in a call`);
  await expect(admin.button('Cancel')).toBeFocused();
  await admin.confirm('Cancel');

  await admin.press(`Disable ${line.username}`);
  await expect(admin.rows('Accounts')).toContainText(['A change waits for the call to end']);
  await admin.open(`/sites/${site}`);
  await admin.press('Delete the site');
  await admin.press('Delete');
  await expect(admin.dialog).toContainText('This site has a live call');
  await admin.confirm('Cancel');
  await hearEachOther(phone, desk);

  await admin.follow('Pools');
  await expect(admin.rows('Leases')).toContainText(['In a call']);
  await admin.press(`End lease of ${line.username}`);
  await admin.confirm('Hang up and end the lease');
  await desk.event('CALL_CLOSED');
  await expect(admin.page.getByText('No visitor has a line')).toBeVisible();
});

test('the console says when the gateway is away, and catches up @once @slow', async ({ gateway, admin }) => {
  const { page } = admin;
  await admin.open('/callbacks');
  await askForCallback(gateway, 'default', { number: '+3615550100' });
  await expect(admin.rows('Call-back requests')).toHaveText([/\+3615550100.*Nobody answered/]);
  await expect(page.getByRole('link', { name: 'Call-backs 1' })).toBeVisible();

  await gateway.stop();
  await expect(admin.stream).toHaveText('Offline');
  await expect(page.getByRole('alert')).toContainText('Live updates have stopped');
  await expect(admin.rows('Call-back requests')).toHaveCount(1);
  await admin.follow('Sites');
  await expect(page.getByText('The gateway does not answer')).toBeVisible();
  await gateway.start();
  await expect(admin.stream).toHaveText('Live');
  await expect(admin.rows('Sites')).toContainText(['Ringdown']);

  await admin.follow('Call-backs');
  await admin.press('Mark done +3615550100');
  await expect(page.getByText('Nobody waits for a call')).toBeVisible();
  await admin.press('Done');
  await admin.press('Delete +3615550100');
  await admin.confirm('Delete');
  expect(await gateway.list('/callbacks')).toEqual([]);
});
