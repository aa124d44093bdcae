import { expect, hearEachOther, test } from '../lab/index.js';

test.use({ settings: { RINGDOWN_DEMO: undefined } });

const printed = (gateway, label: string) => new RegExp(`${label}:\\s+(\\S+)`).exec(gateway.banner)![1];

test('the practice PBX echoes, is busy, and lets two tabs call, hold and transfer each other', async ({
  lab,
  gateway,
}) => {
  expect(gateway.banner).toContain(`:${gateway.port}`);
  const phone = await lab.phone();
  await phone.call('600');
  await phone.hears(phone.tone);
  await phone.hangUp();
  await phone.dial('601');
  await phone.shows('busy');
  await phone.dial('2001');
  await phone.shows('not-allowed');

  const other = await lab.phone();
  await phone.dial(/10\d/.exec(await other.line.innerText())![0]);
  await other.answer();
  await hearEachOther(phone, other);
  await other.press('Hold');
  await phone.shows('remote-held');
  await other.press('Resume');
  await hearEachOther(phone, other);

  await phone.transfer('600');
  await phone.shows('transferred');
  await other.hears(other.tone);
});

test('a desk softphone registers with the printed credentials, is called, and calls', async ({
  lab,
  gateway,
}) => {
  const [domain, number, password] = ['Server', 'User', 'Password'].map((label) => printed(gateway, label));
  const desk = await lab.baresip({ domain, number, password });
  const phone = await lab.phone();
  await phone.call(number);
  await hearEachOther(phone, desk);
  await phone.hangUp();
  await desk.event('CALL_CLOSED');

  await desk.dial(/10\d/.exec(await phone.line.innerText())![0]);
  await phone.answer();
  await hearEachOther(phone, desk);
  await desk.hangUp();
  await phone.shows('completed');
});

test('the practice PBX goes off once the command line has added an own account @slow', async ({
  lab,
  gateway,
  pbx,
  desk,
}) => {
  const phone = await lab.phone();
  const password = pbx.passwordOf('8999');
  gateway.passwords.add(password);
  const add = gateway.run([
    'accounts',
    'add',
    '--username',
    '8999',
    '--password',
    password,
    '--domain',
    pbx.domain,
  ]);
  expect(await add.exited, add.output).toBe(0);
  await expect(phone.line).toContainText('8999');
  await phone.dial('600');
  await phone.shows('not-allowed');

  const siteNews = () => phone.received.filter((frame) => JSON.parse(frame).type === 'site').length;
  const before = siteNews();
  const allow = gateway.run(['sites', 'allow', '2XXX']);
  expect(await allow.exited, allow.output).toBe(0);
  await expect.poll(siteNews, 'the running gateway takes up the change').toBeGreaterThan(before);
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect((await gateway.list('/accounts')).map(({ username }) => username)).toEqual(['8999']);
});
