import { pathTo } from '../../protocol/menu-tree.js';
import { sampleMenu } from '../../server/demo/sample-menu.js';
import { expect, hearEachOther, test } from '../lab/index.js';
import { rehearse, talker, type Talker } from '../lab/speech.js';

test.use({ settings: { RINGDOWN_DEMO: undefined } });

const messageOf = (id: string) => pathTo(sampleMenu.root, id).at(-1)!.message;

/** Every choice but the last is made over a prompt. */
async function walkToOperator(caller: Talker, press: (key: string) => unknown) {
  await caller.hearsStartOf(messageOf('main'));
  await caller.say('support');
  await caller.hearsStartOf(messageOf('support'));
  await press('3');
  await caller.hearsStartOf(messageOf('main'));
  await press('1');
  await caller.hearsStartOf(messageOf('sales'));
  await caller.say('main');
  await caller.hearsStartOf(messageOf('main'));
  await caller.say('operator');
  await caller.hears(messageOf('operator'));
  expect(await caller.hasHeard('Say operator, or press 0.'), 'a choice stops the prompt').toBe(false);
  await caller.playTone();
}

const walked = [
  'Main menu',
  'Support by support',
  'Going back by 3',
  'Main menu',
  'Sales by 1',
  'Main menu by main',
  'The operator by operator',
];

test('a browser and a SIP phone each walk the sample menu by speech and keys, and reach a person', async ({
  lab,
  gateway,
}) => {
  test.setTimeout(120_000);
  const [domain, number, password] = ['Server', 'User', 'Password'].map(
    (label) => new RegExp(`${label}:\\s+(\\S+)`).exec(gateway.banner)![1],
  );
  await rehearse(...['main', 'support', 'sales', 'operator'].flatMap((id) => [id, messageOf(id)]));
  const desk = await lab.baresip({ domain, number, password });
  const phone = await lab.phone();
  const lastPath = async () =>
    (await gateway.calls())
      .find(({ menu }) => menu)
      .menu.path.map(({ name, heard }) => (heard ? `${name} by ${heard}` : name));

  await test.step('the browser', async () => {
    const caller = await talker(phone);
    await phone.call('500');
    await walkToOperator(caller, (key) => phone.press(key));
    await hearEachOther(phone, desk);
    expect(await lastPath()).toEqual(walked);
    await desk.hangUp();
    await phone.shows('completed');
    const exported = await (await gateway.request('GET', '/calls/export')).text();
    expect(exported).toContain(walked.map((step) => step.split(' by ')[0]).join(' > '));
  });

  await test.step('the SIP phone', async () => {
    const caller = await talker(desk);
    await desk.dial('500');
    await walkToOperator(caller, (key) => desk.sendDigits(key));
    await phone.shows('incoming');
    await expect(phone.peer).toContainText(number);
    await desk.hears(425);
    await phone.answer();
    await hearEachOther(phone, desk);
    expect(await lastPath()).toEqual(walked);
    await phone.hangUp();
    await desk.event('CALL_CLOSED', 2);
  });
});
