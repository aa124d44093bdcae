import { SignJWT } from 'jose';
import { expect, hearEachOther, test } from '../lab/index.js';

test('the phone takes a token from its link, and asks for a lost line only when told to @once', async ({
  lab,
  gateway,
  line,
  desk,
}) => {
  const site = await gateway.addSite({ requireToken: true });
  const { secret } = await gateway.api('POST', `/sites/${site}/token-secret`);
  const token = await new SignJWT({})
    .setProtectedHeader({ alg: 'HS256' })
    .setAudience(site)
    .setExpirationTime('5m')
    .sign(Buffer.from(secret));
  const phone = await lab.phone({ site, state: 'offline' });
  await expect(phone.status).toContainText('permission to call is missing');
  await phone.page.goto(`${gateway.url}/?site=${site}#token=${token}`);
  await expect(phone.line).toHaveText(line.username);

  const [lease] = await gateway.list('/leases');
  await gateway.api('DELETE', `/leases/${lease.id}`);
  await expect(phone.status).toContainText('taken this line back');
  await gateway.expectNothingLeft();
  await phone.press('Reconnect');
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
});
