import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { Webhook } from 'standardwebhooks';
import { routes } from '../../protocol/api.js';
import { expect, hearEachOther, takePorts, test } from '../lab/index.js';
import { deadOffer } from '../lab/visitor.js';

/** `answer` gives the status for each request. */
async function receiver(lab, answer) {
  const port = takePorts(1);
  const requests = [];
  const server = createServer(async (request, response) => {
    const status = answer(requests.length);
    requests.push({ body: await text(request), headers: request.headers, status });
    response.writeHead(status).end();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  lab.defer(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${port}/hook`, requests };
}

test('a call shows in the history, the ladder, the charts, the metrics and a webhook', async ({
  lab,
  gateway,
  line,
  phone,
  desk,
}) => {
  const hook = await receiver(lab, (count) => (count === 0 ? 500 : 204));
  const { id: hookId, secret } = await gateway.api('POST', '/webhooks', { url: hook.url });
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  for (const [name, route] of Object.entries<any>(routes)) {
    if (route.method !== 'GET' || route.path.includes(':') || typeof route.response === 'string') continue;
    expect(route.response.safeParse(await gateway.api('GET', route.path)).error, name).toBeUndefined();
  }
  await phone.hangUp();
  await expect.poll(async () => (await gateway.status()).calls).toBe(0);

  const [{ id }] = await gateway.calls();
  const call = await gateway.api('GET', `/calls/${id}`);
  expect(call).toMatchObject({
    from: line.username,
    to: desk.number,
    state: 'completed',
    address: '127.0.0.1',
  });
  expect(call.setup.answerMs).toBeGreaterThanOrEqual(call.setup.audioMs);
  const ladder = call.sip.map(({ direction, summary }) => `${direction} ${summary.split(' ')[0]}`);
  const steps = ladder.filter((step, index) => /INVITE|407|200|BYE/.test(step) && step !== ladder[index - 1]);
  expect(steps).toEqual([
    'sent INVITE',
    'received 407',
    'sent INVITE',
    'received 200',
    'sent BYE',
    'received 200',
  ]);
  expect(JSON.stringify(call.sip)).toMatch(/Proxy-Authorization: \[removed\]/i);
  expect(JSON.stringify(call.sip)).not.toContain('response=');

  const { buckets } = await gateway.api('GET', '/statistics?range=hour');
  expect(buckets.some(({ outcomes }) => outcomes.completed > 0)).toBe(true);
  const metrics = await (
    await fetch(`${gateway.url}/metrics`, { headers: { Authorization: `Bearer ${gateway.token}` } })
  ).text();
  expect(metrics).toContain('ringdown_lines{pool="default",state="leased"} 1');
  expect(metrics).toMatch(
    /^ringdown_calls_total\{site="default",direction="out",outcome="completed"\} [1-9]/m,
  );

  await expect.poll(() => hook.requests.length).toBe(4);
  const events = hook.requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers));
  expect(events.map(({ type }) => type).sort()).toEqual([
    'call.answered',
    'call.ended',
    'call.started',
    'call.started',
  ]);
  expect(events.every(({ data }) => data.id === id)).toBe(true);
  expect(new Set(hook.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(3);
  await gateway.api('DELETE', `/webhooks/${hookId}`);
});

test("an incoming call's ladder starts with its INVITE, and its caller stays text in the export", async ({
  lab,
  gateway,
  line,
  phone,
}) => {
  const caller = await lab.sipp((s) =>
    s.invite(line.username, { from: '<sip:%3DCMD(1)%3B%3D2@x>' }).expect(603).ack(),
  );
  await phone.shows('incoming');
  await phone.press('Decline');
  await caller.finished();
  const [{ id }] = await gateway.calls();
  const { sip } = await gateway.api('GET', `/calls/${id}`);
  expect(sip[0]).toMatchObject({ direction: 'received', summary: 'INVITE' });
  expect(sip[0].text).toContain(';line=[removed]');

  const csv = await (
    await gateway.request('GET', `/calls/export?direction=in&state=rejected&search=${line.username}`)
  ).text();
  expect(parse(csv, { columns: true, bom: true })).toMatchObject([{ id, from: "'=CMD(1);=2" }]);
  expect(csv).toContain(`"'=CMD(1);=2"`);
  expect((await gateway.api('GET', '/calls?search=%25')).items).toEqual([]);
});

test.describe(() => {
  test.use({ settings: {} });

  test('an event that was not delivered survives a restart @once', async ({ lab, gateway }) => {
    let status = 503;
    const hook = await receiver(lab, () => status);
    await gateway.api('POST', '/webhooks', { url: hook.url });
    (await lab.visitor()).send({ type: 'call', number: '1', offer: deadOffer });
    await expect
      .poll(() => gateway.list('/webhooks'))
      .toMatchObject([{ pending: 1, lastDelivery: { ok: false } }]);
    await gateway.stop();
    status = 200;
    await gateway.start();
    await expect
      .poll(() => gateway.list('/webhooks'))
      .toMatchObject([{ pending: 0, lastDelivery: { ok: true } }]);
    expect(hook.requests.at(-1)).toMatchObject({ status: 200, body: hook.requests[0].body });
  });
});
