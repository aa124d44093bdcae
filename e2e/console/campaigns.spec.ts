/** A campaign from its first click to its export, with the console in one tab and an agent's page in another. */
import { readFileSync } from 'node:fs';
import { expect, hearEachOther } from '../lab/index.js';
import { test } from './admin.js';
import { hostile, inspect } from './inspect.js';

test.describe.configure({ timeout: 180_000 });

test('the console sets a campaign up, runs it and exports it @slow', async ({ lab, gateway, admin }) => {
  const { page } = admin;
  await lab.addLine();
  await admin.open('/do-not-call');
  await admin.press('Add a number');
  await admin.fill({ Number: '(202) 555-0142' });
  await admin.field('Country').selectOption('US');
  await admin.confirm('Add');
  await admin.press('Import a file');
  await admin.chooseFile('Phone,Mobile\n2998,2999');
  await admin.press('Preview');
  await admin.confirm('Import 2 numbers');
  await admin.press('Remove 2998');
  await admin.confirm('Take it off');
  await expect(admin.rows('Do-not-call list')).toContainText(['2999', '+12025550142']);
  await inspect(page, 'do-not-call');

  await admin.follow('Campaigns');
  await admin.press('Add a campaign');
  await admin.press('Add');
  await admin.refuses('Name', /filled in/);
  await admin.fill({ Name: hostile });
  await admin.field('Country').selectOption('US');
  await admin.confirm('Add');
  await admin.press('Upload a list');
  await admin.chooseFile(`202 555 0142;007\n4486;${hostile}\n4404;Gate 4; left.\n;Nobody.`);
  await admin.press('Preview');
  await expect(admin.rows('Preview')).toContainText(['+12025550142', hostile, 'Gate 4; left.']);
  await expect(admin.dialog).toContainText('Line 4: The row has no number.');
  await inspect(page, 'campaign-upload-dialog');
  await admin.confirm('Import 3 contacts');

  await admin.main.getByRole('link', { name: 'Settings' }).click();
  await admin.fill({ 'Seconds of ringing': '5' });
  await admin.press('Save');
  await admin.refuses('Seconds of ringing', /15 or more/);
  await inspect(page, 'campaign-settings');
  await admin.fill({ 'Seconds of ringing': '20', 'Busy: minutes between': '30' });
  await admin.field('Call only at set times').uncheck();
  await admin.save();
  expect(await gateway.list('/campaigns')).toMatchObject([
    { ringSeconds: 20, callingHours: null, retries: { busy: { times: 2, afterSeconds: 1800 } } },
  ]);

  await admin.follow('Progress');
  await admin.press('Start');
  await admin.confirm('Start calling');
  await expect(page.getByRole('list', { name: 'Outcomes' }).getByRole('link')).toHaveText([
    'Busy 1',
    'Failed 1',
    'Do not call 1',
  ]);
  await expect(admin.main).toContainText('to be called again later');
  await admin.press('Pause');
  await admin.press('Resume');
  await expect(admin.button('Pause')).toBeVisible();
  await admin.follow('Busy');
  await expect(admin.rows('Contacts')).toContainText([/4486.*Busy \(486\).*Next try/]);
  await admin.field('Outcome').selectOption('');
  await expect(admin.rows('Contacts')).toHaveCount(3);
  await inspect(page, 'campaign-contacts');
  const [download] = await Promise.all([page.waitForEvent('download'), admin.follow('Export CSV')]);
  const exported = readFileSync(await download.path(), 'utf8');
  expect(exported).toMatch(/^4404,.*failed/m);
  expect(exported, 'a spreadsheet would change these').toMatch(/^'\+12025550142,'007,/m);

  await admin.follow('Campaigns');
  await expect(admin.rows('Campaigns')).toContainText(['2 of 3 done']);
  await inspect(page, 'campaigns');
  await admin.follow('<img');
  await admin.press('Delete the campaign');
  await admin.press('Delete');
  await expect(admin.main).toContainText('No campaigns yet');
});

test('an agent takes a call on their page, and the console shows it @slow', async ({
  lab,
  gateway,
  admin,
}) => {
  await lab.addLine();
  const contact = await lab.sipp((s) => s.answer().accept('BYE'));
  const settings = { name: 'Renewals', mode: 'predictive', callingHours: null, wrapUpSeconds: 600 };
  const { id } = await gateway.api('POST', '/campaigns', settings);
  const note = `The contract ends in May. ${hostile}`;
  await admin.open(`/campaigns/${id}/agents`);
  await admin.press('Upload a list');
  await admin.chooseFile(`number,note\n${contact.number},${note}`);
  await admin.press('Preview');
  await admin.confirm('Import 1 contact');
  await admin.press('Make a link');
  await admin.fill({ "Agent's name": 'Desk 1' });
  await admin.press('Make');
  const url = await admin.dialog.locator('pre').innerText();
  await admin.confirm('Done');
  await admin.follow('Progress');
  await admin.press('Start');
  await admin.confirm('Start calling');
  await expect(admin.rows('Agents')).toContainText(['Offline']);

  const agent = await lab.phone({ url, state: 'paused' });
  await agent.press('Ready');
  await agent.shows('in-call');
  await expect(agent.page.getByTestId('note')).toHaveText(note);
  await hearEachOther(agent, contact);
  await agent.ownSounds.hearsNothing();
  await agent.press('Mute');
  await contact.hearsNothing();
  await agent.press('Mute');
  await agent.press('Call back');
  await inspect(agent.page, 'agent-call');
  await expect(admin.rows('Agents')).toContainText([new RegExp(`Desk 1.*Talking.*${contact.number}`)]);
  await expect(admin.main).toContainText('0.0% 0 of 1 answered, limit 3%');
  await inspect(admin.page, 'campaign-progress');

  await agent.hangUp();
  await agent.shows('wrap-up');
  await agent.type('Comment', 'After six, please.');
  await agent.page.getByLabel('Never call this number again').check();
  await agent.press('Add to the do-not-call list');
  await expect(agent.page.getByTestId('saved')).toHaveText('Saved');
  await inspect(agent.page, 'agent-wrap-up');
  await agent.press('Ready');
  await agent.press('Pause');
  await agent.shows('paused');
  await admin.follow('Contacts');
  await expect(admin.rows('Contacts')).toContainText([/Desk 1.*Call back.*After six, please\./]);
  expect(await gateway.list('/do-not-call')).toMatchObject([{ number: contact.number, source: 'agent' }]);

  await admin.follow('Agent links');
  await admin.press('Revoke Desk 1');
  await admin.confirm('Revoke');
  await expect(agent.status).toContainText('has been revoked');
});
