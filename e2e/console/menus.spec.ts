import { readFileSync } from 'node:fs';
import { tone } from '../../server/audio/testing/tones.js';
import { writeWav } from '../../server/audio/wav.js';
import { bakery, plainXml } from '../../server/menus/testing/samples.js';
import { expect, hearEachOther } from '../lab/index.js';
import { Phone } from '../lab/phone.js';
import { spoken, talker } from '../lab/speech.js';
import { test, type Admin } from './admin.js';
import { hostile, inspect } from './inspect.js';

test.describe.configure({ timeout: 180_000 });

const nodeOf = (admin: Admin, name: string) => admin.page.getByRole('treeitem').filter({ hasText: name });

/** For the screens that are made of parts which other scans cover. */
const picture = (admin: Admin, name: string) => process.env.CONSOLE_SHOTS && inspect(admin.page, name);

test('a menu is built, mended, called and watched @once @slow', async ({ lab, gateway, desk, admin }) => {
  const { page } = admin;
  await lab.addLine();
  const phone = await Phone.on(page, lab.nextTone());
  await admin.open('/groups');
  const caller = await talker(phone);
  await admin.press('Add a ring group');
  await admin.fill({ Name: 'Sales team', Numbers: `${desk.number}\nnobody` });
  await admin.press('Add');
  await admin.refuses('Numbers', /Entry 2: must be a phone number/);
  await picture(admin, 'group-dialog');
  await admin.fill({ Numbers: `${desk.number}\n` });
  await admin.confirm('Add');
  await picture(admin, 'groups');

  await admin.follow('Phone menus');
  await picture(admin, 'no-menus');
  await admin.press('Add a menu');
  await admin.fill({ Name: 'Front desk' });
  await admin.confirm('Add');
  const [welcome, support] = ['Welcome. Say sales, or say support.', 'Our engineers are all out at lunch.'];
  await admin.fill({ Message: welcome });
  await page.evaluate(`{
    const { play } = HTMLMediaElement.prototype;
    HTMLMediaElement.prototype.play = function () { return play.call((window.player = this)); };
  }`);
  await admin.press('Listen');
  await expect.poll(() => page.evaluate('window.player?.currentTime ?? 0')).toBeGreaterThan(0);
  expect(await page.evaluate('player.duration')).toBeCloseTo((await spoken(welcome)).length / 8000, 1);
  await admin.press('Add a choice');
  await expect(admin.field('Name')).toBeFocused();
  await admin.fill({ Name: hostile, Message: support, Word: 'support' });
  await nodeOf(admin, 'Main menu').click();
  await admin.press('Add a choice');
  await admin.fill({ Name: 'Sales', Message: 'Продажи', Word: 'Support' });
  await admin.field('After the message').selectOption('Ring a group');
  await admin.press('Add a word');
  await page.keyboard.type('Zsofka');
  await nodeOf(admin, 'Main menu').click();

  await admin.press('Save');
  await expect(page.getByRole('alert')).toContainText(/3 problems.*Sales: The word "Support" is a duplicate/);
  await admin.refuses('Message', /cannot speak "Продажи"/);
  await expect(admin.field('Word').last()).toHaveAccessibleDescription(/does not know/);
  await inspect(page, 'menu-problems');
  await admin.field('Word').first().fill('sales');
  await admin.field('Sounds like').last().fill('show car');
  const chooser = page.waitForEvent('filechooser');
  await admin.press('Upload a WAV');
  await (
    await chooser
  ).setFiles({ name: 'wait.wav', mimeType: 'audio/wav', buffer: writeWav(tone(700, 4000)) });
  await expect(admin.button('Remove the WAV')).toBeVisible();
  await admin.press('Move up');
  await admin.press('Settings');
  await admin.fill({ 'Silence in seconds': '60' });
  await picture(admin, 'menu-settings');
  await admin.save();
  await admin.press('Tree');
  await expect(page.getByRole('treeitem')).toHaveText([/Main menu/, /^1Sales.*Ring sales-team/, /^2<img/]);
  await nodeOf(admin, 'Main menu').click();
  await page.keyboard.press('End');
  await expect(nodeOf(admin, hostile)).toBeFocused();
  await expect(admin.field('Message')).toHaveValue(support);

  const live = page.getByRole('treeitem').filter({ has: page.getByRole('img', { name: 'Here now' }) });
  await admin.press('Call this menu');
  await caller.hears(welcome);
  await expect(live).toHaveText([/Main menu/]);
  await caller.say('support');
  await caller.hearsStartOf(support);
  await expect(live).toHaveText([/^2<img.*, “support”$/]);
  await inspect(page, 'menu-call');
  await admin.press('#');
  await expect(live).toHaveText([/Main menu.*key #$/]);
  await admin.press('1');
  await caller.playTone();
  await hearEachOther(phone, desk);
  await admin.press('Hang up');
  await expect(live).toHaveCount(0);

  await admin.follow('History');
  await expect(admin.rows('Calls')).toContainText([`Main menu › ${hostile} › Main menu › Sales`]);
  await picture(admin, 'menu-history');
  await admin.rows('Calls').getByRole('link', { name: 'A visitor to Front desk' }).click();
  const path = page.getByRole('region', { name: 'Path through the menu' }).getByRole('listitem');
  await expect(path).toHaveText(['Main menu', `${hostile} “support”`, 'Main menu key #', 'Sales key 1']);
  await picture(admin, 'menu-path');
  expect(await gateway.api('GET', '/menus/front-desk')).toMatchObject({
    silenceSeconds: 60,
    root: { children: [{ words: [{ text: 'sales' }, { text: 'Zsofka', soundsLike: 'show car' }] }, {}] },
  });
});

test('a menu comes from a file, is put to use, and goes to a file @once', async ({ lab, gateway, admin }) => {
  const { page } = admin;
  const line = await lab.addLine();
  await gateway.api('POST', '/groups', { name: 'Ovens', numbers: ['2001'] });
  await admin.open('/menus');
  await admin.press('Import a file');
  await admin.chooseFile(plainXml(bakery).replace('>cakes<', '>bread<'));
  await admin.press('Import');
  await expect(admin.dialog.getByRole('alert')).toContainText('Cakes: The word "bread" is a duplicate');
  await picture(admin, 'menu-import-dialog');
  await admin.chooseFile(plainXml(bakery));
  await admin.confirm('Import');

  await nodeOf(admin, 'Cakes').click();
  await admin.field('Offered by').selectOption('Hours');
  await nodeOf(admin, 'Orders').last().click();
  await admin.press('Remove this node');
  await expect(nodeOf(admin, bakery.name)).toBeFocused();
  await admin.follow('Accounts');
  await admin.confirm('Stay');
  await admin.save();
  await admin.press('Export');
  const download = page.waitForEvent('download');
  await admin.follow('Download XML');
  const file = readFileSync(await (await download).path(), 'utf8');
  expect(file.match(/(?<=<node id=")[\w-]+/g)).toEqual(['backerei-muller', 'hours', 'cakes']);
  await admin.confirm('Close');
  await admin.press('Import');
  await admin.chooseFile(JSON.stringify(bakery));
  await admin.confirm('Replace');
  await expect(page.getByRole('treeitem')).toHaveCount(5);
  await picture(admin, 'menu-tree');

  await admin.fill({ Message: 'This is mine.' });
  await gateway.api('PUT', '/menus/backerei-muller', { ...bakery, message: 'This is theirs.' });
  await expect(page.getByText('Someone else has changed this')).toBeInViewport();
  await expect(admin.button('Save anyway')).toBeVisible();
  await picture(admin, 'menu-overtaken');
  await admin.press('Undo');
  await expect(admin.field('Message')).toHaveValue('This is theirs.');

  await admin.open('/sites/default/numbers');
  for (const [name, target] of Object.entries({
    shop: `Menu: ${bakery.name}`,
    ovens: 'Ring group: Ovens',
    till: 'A number',
  })) {
    await admin.press('Add a destination');
    await admin.field('Name').last().fill(name);
    await admin.field('Leads to').last().selectOption(target);
  }
  await admin.fill({ Number: '2002' });
  await admin.save();
  await picture(admin, 'destinations');
  expect((await gateway.api('GET', '/sites/default')).destinations).toEqual({
    shop: 'menu:backerei-muller',
    ovens: 'group:ovens',
    till: '2002',
  });

  await admin.follow('Accounts');
  await admin.press(`Edit ${line.username}`);
  await admin.field('Answered by a menu').selectOption(bakery.name);
  await picture(admin, 'account-menu-dialog');
  await admin.confirm('Save');
  await admin.follow('The menu');
  await admin.press('Delete');
  await admin.press('Delete');
  await expect(admin.dialog).toContainText(
    `used by the account ${line.username} at ${line.domain} and the site default`,
  );
});
