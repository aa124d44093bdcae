/** The limits in docs/operations.md. A refusal is quick if it comes while the sender is still sending. */
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, hearEachOther, test, until } from '../lab/index.js';
import { liveCall } from './rig.js';

const kB = 2 ** 10;
const nested = (depth: number) => `${'['.repeat(depth)}${']'.repeat(depth)}`;

test('input past the limits of size, depth and rate is refused at once, beside a live call @once', async ({
  lab,
  gateway,
}) => {
  const { phone, peer } = await liveCall(lab);
  const headers = {
    Authorization: `Bearer ${gateway.token}`,
    Origin: gateway.url,
    'Content-Type': 'application/json',
  };
  /** Never ends its body. */
  const post = async (path: string, more: object, start = '') => {
    const sending = request(gateway.url + path, { method: 'POST', headers: { ...headers, ...more } });
    sending.on('error', () => undefined).write(start);
    const [response] = await once(sending, 'response', { signal: AbortSignal.timeout(15_000) });
    return [response.statusCode, await text(response).finally(() => sending.destroy())];
  };
  for (const [path, limit, named] of [
    ['/admin/session', 16 * kB, '16 kB'],
    ['/widget/sites/default/callbacks', 16 * kB, '16 kB'],
    ['/api/v1/sites', 2048 * kB, '2 MB'],
    ['/api/v1/accounts/import', 20_480 * kB, '20 MB'],
  ] as const) {
    const refusal = [413, expect.stringContaining(named)];
    expect(await post(path, { 'Content-Length': limit + 1 }), path).toEqual(refusal);
    expect(await post(path, {}, ' '.repeat(limit + 1)), `${path}, in chunks`).toEqual(refusal);
  }
  expect((await post('/admin/session', { Padding: 'x'.repeat(17 * kB) }))[0]).toBe(431);
  const body = `{"id": "deep", "origins": ${nested(100_000)}}`;
  expect((await fetch(`${gateway.url}/api/v1/sites`, { method: 'POST', headers, body })).status).toBe(400);

  const visitor = await lab.visitor();
  visitor.socket.send(`{"type": "call", "number": ${nested(15_000)}}`);
  expect((await visitor.next('error')).code).toBe('bad-message');
  for (let count = 0; count < 1000; count++) visitor.send({ type: 'ping' });
  expect(await visitor.closed).toBe(4010);
  expect(visitor.received.length).toBeLessThan(200);
  const large = await lab.visitor();
  large.socket.send('x'.repeat(256 * kB + 1), { fin: false });
  expect(await large.closed).toBe(1009);

  for (const start of ['x'.repeat(64 * kB + 1), `INVITE sip:a SIP/2.0\r\nl: ${64 * kB}\r\n\r\n`]) {
    const socket = connect(lab.sipPort, '127.0.0.1').resume();
    socket.on('error', () => undefined).write(start);
    await until('the SIP connection to be closed', () => socket.closed);
  }

  await phone.shows('in-call');
  await hearEachOther(phone, peer);
});
