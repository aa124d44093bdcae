import { readFileSync } from 'node:fs';
import { expect, hearEachOther } from '../lab/index.js';
import { test } from './rig.js';

test('one command moves an installation from SQLite to PostgreSQL @once @slow', async ({ lab, rig }) => {
  const before = await lab.startGateway({});
  const [line, desk] = [await lab.addLine(), await lab.baresip()];
  const { secret } = await before.api('POST', '/tokens', { name: 'backend' });
  const copy = () => before.run(['copy-to-postgres', '--database-url', rig.url]);
  const early = copy();
  expect([await early.exited, early.stderr]).toEqual([
    1,
    expect.stringContaining('another gateway is using it'),
  ]);
  await before.stop();
  const done = copy();
  expect([await done.exited, done.stdout]).toEqual([
    0,
    expect.stringMatching(/^accounts +1$[^]*secret\.key/m),
  ]);

  const key = readFileSync(`${before.env.RINGDOWN_DATA_DIR}/secret.key`, 'utf8');
  const after = await rig.start('after', { RINGDOWN_SECRET_KEY: key });
  const listed = await fetch(`${after.url}/api/v1/accounts`, {
    headers: { Authorization: `Bearer ${secret}` },
  });
  expect((await listed.json()).items).toMatchObject([{ id: line.id }]);
  const phone = await rig.phone(after);
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
});
