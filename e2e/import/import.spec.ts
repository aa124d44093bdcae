import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { workbook } from '../../server/import/testing/workbook.js';
import type { Gateway } from '../lab/gateway.js';
import { expect, test } from '../lab/index.js';

const headersOf = ({ token }: Gateway) => ({ Authorization: `Bearer ${token}` });

async function upload(gateway: Gateway, body: string | Buffer, query = '') {
  const options = { method: 'POST', headers: headersOf(gateway), body };
  const response = await fetch(`${gateway.url}/api/v1/accounts/import${query}`, options);
  return { status: response.status, ...(await response.json()) };
}

test('a workbook is previewed, imported once, and its accounts register @once', async ({ gateway, pbx }) => {
  const password = pbx.passwordOf('0311');
  gateway.passwords.add(password);
  const file = workbook({
    Lines: [['Web lines'], ['Extension', 'Secret'], [{ value: '311', style: 1 }, password], ['312']],
  });
  const query = `?domain=${pbx.domain}&pool=shop`;

  const preview = await upload(gateway, file, `${query}&dryRun=true`);
  expect(preview).toEqual({
    status: 200,
    imported: 1,
    unchanged: 0,
    format: 'xlsx, sheet "Lines"',
    skipped: [{ line: 4, reason: 'It has no password.' }],
    preview: [{ line: 3, action: 'add', username: '0311', domain: pbx.domain, pool: 'shop' }],
  });
  expect(await gateway.list('/accounts')).toEqual([]);

  expect(await upload(gateway, file, query)).toEqual(preview);
  const [{ id }] = await gateway.list('/accounts');
  await gateway.registration(id, 'registered');
  expect(await upload(gateway, file, query)).toMatchObject({ imported: 0, unchanged: 1 });

  expect(await upload(gateway, 'Extension;Name\n0311;Hall', query)).toMatchObject({ imported: 1 });
  expect(await gateway.registration(id, 'registered')).toMatchObject({ displayName: 'Hall', pool: 'shop' });
  expect(await gateway.list('/accounts')).toHaveLength(1);
});

test('a file that is refused changes nothing @once', async ({ gateway, pbx }) => {
  const cut = workbook({ Lines: [['311', 'a', pbx.domain]] }).subarray(0, -40);
  expect(await upload(gateway, cut)).toMatchObject({
    status: 400,
    detail: expect.stringContaining('damaged'),
  });
  expect(await upload(gateway, '')).toMatchObject({ status: 400, detail: 'The file is empty.' });

  // The answer comes though not one byte of the body is sent.
  const headers = { ...headersOf(gateway), 'Content-Length': 20 * 2 ** 20 + 1 };
  const large = request(`${gateway.url}/api/v1/accounts/import`, { method: 'POST', headers });
  large.on('error', () => undefined).flushHeaders();
  const [response] = await once(large, 'response');
  expect([response.statusCode, await text(response)]).toEqual([413, expect.stringContaining('20 MB')]);
  large.destroy();
  expect(await gateway.list('/accounts')).toEqual([]);
});

test('every row of a long file is counted, and the preview has the first 100 @once', async ({
  gateway,
  pbx,
}) => {
  const rows = Array.from({ length: 3000 }, (_, index) => `web${index},pw${index},${pbx.domain}`);
  const { imported, skipped, preview } = await upload(gateway, [...rows, rows[2998]].join('\n'), '?dryRun=1');
  expect([imported, preview.length]).toEqual([3000, 100]);
  expect(skipped).toEqual([{ line: 3001, reason: 'It is a duplicate of line 2999.' }]);
});

test('the command masks passwords, and a running gateway takes up its accounts @once', async ({
  gateway,
  pbx,
}) => {
  const [file, password] = [join(gateway.folder, 'lines.csv'), pbx.passwordOf('0313')];
  writeFileSync(file, `0313;${password};${pbx.domain};Entrée\r\n;${password};${pbx.domain}`, 'latin1');

  const dry = gateway.run(['accounts', 'import', file, '--dry-run']);
  expect(await dry.exited).toBe(0);
  expect(dry.stdout).toMatch(/1 +add +0313 +\*{8} +127\.0\.0\.1:\d+ +default +Entrée\nLine 2 is skipped/);
  expect(await gateway.list('/accounts')).toEqual([]);

  const real = gateway.run(['accounts', 'import', file]);
  expect(await real.exited).toBe(0);
  expect(real.stdout).toContain('Imported 1, unchanged 0, skipped 1.');
  expect(dry.output + real.output).not.toContain(password);
  await expect.poll(() => pbx.contacts('0313')).toHaveLength(1);
});
