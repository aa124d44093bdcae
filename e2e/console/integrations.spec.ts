import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, takePorts } from '../lab/index.js';
import { test } from './admin.js';

test('webhooks and API tokens work, and the audit log tells of them @once', async ({
  lab,
  gateway,
  admin,
}) => {
  let status = 204;
  const port = takePorts(1);
  const receiver = createServer((_request, response) => response.writeHead(status).end());
  await once(receiver.listen(port, '127.0.0.1'), 'listening');
  lab.defer(() => receiver.close());
  const url = `http://127.0.0.1:${port}/hook`;

  await admin.open('/webhooks');
  await admin.press('Add a webhook');
  await admin.fill({ URL: url });
  await admin.press('Add');
  await expect(admin.dialog.getByRole('code')).toHaveText(/^\S{32,}$/);
  await admin.confirm('Done');
  await admin.press(`Send a test to ${url}`);
  await expect(admin.rows('Webhooks')).toContainText(['Delivered']);
  status = 500;
  await admin.press(`Send a test to ${url}`);
  await expect(admin.rows('Webhooks')).toContainText([/Failed.*500/]);
  await admin.press(`Edit ${url}`);
  await admin.field('Call answered').uncheck();
  await admin.field('Enabled').uncheck();
  await admin.confirm('Save');
  expect(await gateway.list('/webhooks')).toMatchObject([
    { enabled: false, events: ['call.started', 'call.ended', 'callback.requested'] },
  ]);
  await admin.press(`Delete ${url}`);
  await admin.confirm('Delete');
  await expect(admin.page.getByText('No webhooks yet')).toBeVisible();

  await admin.follow('API tokens');
  await admin.press('Make a token');
  await admin.fill({ Name: 'Billing' });
  await admin.press('Make');
  const token = await admin.dialog.locator('pre').innerText();
  await admin.confirm('Done');
  const tryToken = async () =>
    (await fetch(`${gateway.url}/api/v1/sites`, { headers: { Authorization: `Bearer ${token}` } })).status;
  expect(await tryToken()).toBe(200);
  await admin.press('Revoke Billing');
  await admin.confirm('Revoke');
  expect(await tryToken()).toBe(401);

  await admin.follow('Audit log');
  await expect(admin.rows('Audit log').first()).toContainText(/Revoke.*Billing.*Console/);
});
