import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '../lab/index.js';

const password = 'a long enough password';

function consoleOf({ url }) {
  const post = (path, body, headers = {}) =>
    fetch(`${url}/admin${path}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', Origin: url, ...headers },
      body: JSON.stringify(body),
    });
  const sessionFrom = async (response) => {
    expect(response.status).toBe(200);
    const { csrfToken } = await response.json();
    const Cookie = response.headers.get('set-cookie').split(';')[0];
    const api = (method, path, body?, csrf = csrfToken) =>
      fetch(`${url}/api/v1${path}`, {
        method,
        headers: { Cookie, 'X-CSRF-Token': csrf },
        body: JSON.stringify(body),
      });
    return { api, Cookie };
  };
  return { post, sessionFrom };
}

const codeIn = (text) => /#setup=(\S+)/.exec(text)[1];

test('no route of the OpenAPI document, nor the metrics, answers without credentials @once', async ({
  gateway,
}) => {
  const { paths } = await gateway.api('GET', '/openapi.json');
  const requests = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method.toUpperCase(), `/api/v1${path.replace('{id}', 'default')}`]),
  );
  expect(requests.length).toBeGreaterThan(40);
  for (const [method, path] of [...requests, ['GET', '/metrics']]) {
    for (const headers of [{}, { Authorization: 'Bearer wrong' }, { Cookie: 'ringdown=wrong' }]) {
      const response = await fetch(gateway.url + path, { method, headers });
      expect([response.status, response.headers.get('content-type')], `${method} ${path}`).toEqual([
        401,
        'application/problem+json; charset=utf-8',
      ]);
    }
  }
  const account = paths['/accounts'].post.requestBody.content['application/json'].schema;
  expect(account.required).toEqual(['username', 'password', 'domain']);
  expect(JSON.stringify(paths['/accounts'].get.responses)).not.toContain('password');
});

test('a token works until it is revoked, which also ends its stream, and its edits are audited @once', async ({
  gateway,
}) => {
  const { id, secret } = await gateway.api('POST', '/tokens', { name: 'deploy' });
  const call = (path, init = {}) =>
    fetch(`${gateway.url}/api/v1${path}`, { ...init, headers: { Authorization: `Bearer ${secret}` } });
  const stream = await call('/events');
  const body = JSON.stringify({
    username: '77',
    password: 'not for the log',
    domain: '127.0.0.1:9',
    register: false,
  });
  expect((await call('/accounts', { method: 'POST', body })).status).toBe(201);
  const reader = stream.body.pipeThrough(new TextDecoderStream()).getReader();
  while (!(await reader.read()).value.includes('"accounts"'));

  const [entry] = await gateway.list('/audit');
  expect(entry).toEqual({
    at: expect.any(String),
    actor: 'token deploy',
    address: '127.0.0.1',
    action: 'Add an account',
    detail: '77 at 127.0.0.1:9',
  });
  expect(JSON.stringify(await gateway.list('/tokens'))).not.toMatch(/hash|rd_/);
  await gateway.api('DELETE', `/tokens/${id}`);
  expect((await call('/accounts')).status).toBe(401);
  while (!(await reader.read()).done);
});

test.describe(() => {
  test.use({ settings: { RINGDOWN_TRUSTED_PROXIES: '127.0.0.1' } });

  test('the password is set once, guarded, and reset from the command line @once', async ({ gateway }) => {
    const { post, sessionFrom } = consoleOf(gateway);
    const code = codeIn(gateway.banner);
    gateway.passwords.add(password);
    expect((await post('/setup', { code: 'guess', password })).status).toBe(403);
    expect((await post('/setup', { code, password: 'short' })).status).toBe(400);
    const first = await sessionFrom(await post('/setup', { code, password }));
    expect((await post('/setup', { code, password })).status).toBe(403);
    for (const file of readdirSync(gateway.env.RINGDOWN_DATA_DIR)) {
      const bytes = readFileSync(`${gateway.env.RINGDOWN_DATA_DIR}/${file}`);
      expect([bytes.includes(password), bytes.includes(first.Cookie.split('=')[1])]).toEqual([false, false]);
    }

    expect((await first.api('PATCH', '/settings', { guideDone: true }, '')).status).toBe(403);
    expect((await first.api('PATCH', '/settings', { guideDone: true })).status).toBe(200);
    expect((await post('/session', { password }, { Origin: 'https://other.example' })).status).toBe(403);
    const secure = await post('/session', { password }, { Origin: gateway.url.replace('http', 'https') });
    expect(secure.headers.get('set-cookie')).toMatch(/^__Host-.*HttpOnly; Secure; SameSite=Strict/);

    const second = await sessionFrom(secure);
    expect(
      (await first.api('POST', '/password', { current: password, password: `${password} 2` })).status,
    ).toBe(204);
    expect([(await first.api('GET', '/status')).status, (await second.api('GET', '/status')).status]).toEqual(
      [200, 401],
    );

    const stranger = { 'X-Forwarded-For': '203.0.113.7' };
    const guesses = await Promise.all(
      [1, 2, 3, 4, 5, 6, 7].map(() => post('/session', { password }, stranger)),
    );
    expect(guesses.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429, 429]);
    expect((await post('/session', { password: `${password} 2` }, stranger)).status).toBe(429);
    expect((await post('/session', { password: `${password} 2` })).status).toBe(200);

    const reset = gateway.run(['admin', 'reset-password']);
    expect(await reset.exited).toBe(0);
    expect((await first.api('GET', '/status')).status).toBe(401);
    await sessionFrom(await post('/setup', { code: codeIn(reset.stdout), password }));
  });
});
