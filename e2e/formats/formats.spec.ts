import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SignJWT } from 'jose';
import { routes } from '../../protocol/api.js';
import { openStore } from '../../server/store/store.js';
import { expect, test } from '../lab/index.js';
import { deadOffer } from '../lab/visitor.js';
import { adminPassword, answerTo, fixtureFolder, secretKey, settingsFor } from './fixture.js';

test.use({ settings: 'later' });

/** What today's API promises for this path, so that a new field cannot be missing from old data. */
function schemaOf(path: string) {
  const fits = (route) =>
    route.method === 'GET' && new RegExp(`^${route.path.replace(':id', '[^/]+')}$`).test(path);
  const response = Object.values(routes).find(fits)?.response;
  return typeof response === 'object' ? response : undefined;
}

for (const name of readdirSync(fixtureFolder).flatMap((file) => /(.*)\.json$/.exec(file)?.[1] ?? [])) {
  test(`a database of ${name} opens whole @once`, async ({ lab }) => {
    const read = (ending: string) => readFileSync(join(fixtureFolder, name + ending));
    const { madeAt, answers, passwords, apiToken, cookie, siteSecret } = JSON.parse(`${read('.json')}`);
    const settings = settingsFor(read('.db.gz'), madeAt);
    const gateway = await lab.startGateway(settings, undefined, { asItIs: true });

    for (const [path, answer] of Object.entries<any>(answers)) {
      await expect.poll(() => answerTo(gateway, path), path).toMatchObject(answer);
      expect(schemaOf(path)?.safeParse(await answerTo(gateway, path)).error, path).toBeUndefined();
    }

    const store = await openStore({ dataDir: settings.RINGDOWN_DATA_DIR, secretKey });
    const accounts = await store.accounts.all().finally(() => store.close());
    expect(accounts.map(({ password }) => password)).toEqual(passwords);
    for (const headers of [{ Authorization: `Bearer ${apiToken}` }, { Cookie: cookie }])
      expect((await fetch(`${gateway.url}/api/v1/settings`, { headers })).status).toBe(200);
    const signIn = await fetch(`${gateway.url}/admin/session`, {
      method: 'POST',
      headers: { Origin: gateway.url, 'Content-Type': 'application/json' },
      body: JSON.stringify({ password: adminPassword }),
    });
    expect(await signIn.json()).toMatchObject({ state: 'signed-in' });
    const claims = new SignJWT({ aud: 'shop', exp: Math.round(madeAt / 1000) + 3600 });
    const siteToken = await claims.setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(siteSecret));
    await (await lab.visitor({ site: 'shop', hello: { siteToken } })).next('welcome');

    // The call that was made then still counts against the limits.
    await gateway.api('PATCH', '/sites/default', { limits: { callsPerHourPerAddress: 1 } });
    await lab.addLine({ username: '8900' });
    const visitor = await lab.visitor();
    await visitor.leased();
    visitor.send({ type: 'call', number: '2001', offer: deadOffer });
    expect((await visitor.outcome()).cause).toBe('too-many-calls');
  });
}
