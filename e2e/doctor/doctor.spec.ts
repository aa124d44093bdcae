import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { checkPublicPage } from '../../server/doctor/public-page.js';
import { checkTurn } from '../../server/doctor/turn.js';
import { labAuthority, makeCertificate } from '../lab/certificates.js';
import { startDns } from '../lab/dns.js';
import { Gateway, gatewayPortCount, type Settings } from '../lab/gateway.js';
import { expect, hearEachOther, takePorts, test } from '../lab/index.js';
import { startTurn } from '../lab/turn.js';

async function doctor(gateway: Gateway, args: string[] = [], settings: Settings = {}) {
  const program = gateway.run(['doctor', ...args], settings);
  const code = await program.exited;
  expect(program.stdout, program.stderr).toMatch(/\d+ faults?, \d+ warnings?.\n$/);
  return { code, report: program.stdout };
}

test('a sound gateway passes, and its call and registrations are left alone', async ({
  lab,
  gateway,
  pbx,
  line,
  phone,
  desk,
}, { project }) => {
  await lab.addLine({ transport: 'tls', pool: 'spare' });
  await lab.addLine({ pool: 'spare' });
  await phone.call(desk.number);
  await phone.shows('in-call');
  const contacts = await pbx.contacts(line.username);

  const { code, report } = await doctor(gateway, ['--url', gateway.url]);
  expect(code, report).toBe(0);
  expect(report).toContain(`TCP ${gateway.port} (HTTP) is held by the gateway.`);
  expect(report).toMatch(project.name === 'embedded' ? /WebRTC\) is held/ : /drachtio .* takes the secret/);
  expect(report).toMatch(/Browsers are told to send audio to \d/);
  expect(report).toContain('Its WebSocket opens.');
  expect(report).toContain(`${pbx.tlsDomain} answers, and its certificate is trusted.`);
  expect(report).toContain(`It accepts the password of ${line.username}.`);
  expect(report).toContain('1 further account not tried');
  expect(report).not.toContain(line.password);

  expect(await pbx.contacts(line.username)).toEqual(contacts);
  await hearEachOther(phone, desk);
});

test('with no gateway running, each fault is named with its remedy @once', async ({ lab, pbx }) => {
  const gateway = new Gateway(takePorts(gatewayPortCount), {
    RINGDOWN_DNS_SERVERS: await startDns(lab, []),
    RINGDOWN_SIP_CA_FILE: undefined,
  });
  const closed = `127.0.0.1:${takePorts()}`;
  const rows = [
    `8101,${pbx.passwordOf('8101')},${pbx.domain},udp`,
    ...[8102, 8103, 8104, 8105].map((user) => `${user},wrong,${pbx.domain},udp`),
    `8106,a,${pbx.tlsDomain},tls`,
    `8107,a,${closed},tcp`,
    '8108,a,nowhere.test,udp',
  ];
  const file = join(gateway.folder, 'lines.csv');
  writeFileSync(file, ['username,password,domain,transport', ...rows].join('\n'));
  expect(await gateway.run(['accounts', 'import', file, '--pool', 'other']).exited).toBe(0);
  const squatter = createSocket('udp4').bind(Number(gateway.env.RINGDOWN_SIP_PORT));
  lab.defer(() => squatter.close());
  await once(squatter, 'listening');

  const { code, report } = await doctor(gateway, ['--all']);
  expect(code).toBe(1);
  for (const finding of [
    /ok +TCP \d+ \(HTTP\) is free/,
    /FAULT +UDP \d+ \(SIP\) cannot be opened.\n.*RINGDOWN_SIP_PORT/,
    /FAULT +default: its pool, default, has no account.\n.*accounts add/,
    /FAULT +default: its visitors may dial nothing.\n.*sites allow/,
    /ok +It accepts the password of 8101/,
    /FAULT +It refuses the password of 8104 \(401\)/,
    /warning +1 further account not tried, so that the PBX does not ban/,
    /FAULT .*certificate.*\n.*RINGDOWN_SIP_CA_FILE/,
    /FAULT .*ECONNREFUSED.*\n.*listens on TCP/,
    /FAULT +DNS has no IPv4 address for nowhere.test/,
  ]) {
    expect(report).toMatch(finding);
  }
  expect(await pbx.contacts('8101')).toEqual([]);
  expect(`${pbx.trace}`).toContain('8104@');
  expect(`${pbx.trace}`).not.toMatch(/8105@|^Contact:/im);
});

test("the engine's control sockets are tried, and no data folder is made", async ({ servers, engine }) => {
  const wrong = (url = `tcp://:x@127.0.0.1:${takePorts()}`) => url.replace(/:[^:]*@/, ':wrong@');
  const { certFile, keyFile } = makeCertificate();
  const gateway = new Gateway(takePorts(gatewayPortCount), {
    RINGDOWN_ENGINE: 'freeswitch',
    RINGDOWN_DRACHTIO_URL: wrong(servers.freeswitch?.env.RINGDOWN_DRACHTIO_URL),
    RINGDOWN_FREESWITCH_URLS: wrong(servers.freeswitch?.env.RINGDOWN_FREESWITCH_URLS),
    RINGDOWN_TLS_CERT_FILE: certFile,
    RINGDOWN_TLS_KEY_FILE: keyFile,
    NODE_EXTRA_CA_CERTS: labAuthority().certFile,
  });
  const { code, report } = await doctor(gateway);
  expect(code).toBe(1);
  const cause = engine === 'freeswitch' ? 'refuse[sd] the secret' : '(ECONNREFUSED|nothing listens)';
  expect(report).toMatch(new RegExp(`FAULT +drachtio at .*${cause}`));
  expect(report).toMatch(new RegExp(`FAULT +FreeSWITCH at .*${cause}`));
  expect(report).toContain('Its chain leads to CN=Ringdown lab, which is trusted.');
  expect(existsSync(gateway.env.RINGDOWN_DATA_DIR!)).toBe(false);
});

test('a proxy that passes no WebSocket is found out @once', async ({ lab, gateway }) => {
  const port = takePorts();
  const proxy = createServer((incoming, response) =>
    request(gateway.url + incoming.url, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode!)),
    ).end(),
  ).listen(port, '127.0.0.1');
  lab.defer(() => proxy.close());
  await once(proxy, 'listening');
  expect(await checkPublicPage(new URL(`http://127.0.0.1:${port}`))).toMatchObject([
    { level: 'ok' },
    { level: 'fault', text: 'Its WebSocket is refused (404).', mend: expect.stringContaining('Upgrade') },
  ]);
});

test("TURN is tried with the gateway's own credentials @once", async ({ lab }) => {
  const { url, secret } = await startTurn(lab);
  const check = (turnUrls: string[], turnSecret: string) =>
    checkTurn({ stunUrls: [], turnUrls, turnSecret }, Date.now());
  expect(
    await check([url, `turn:127.0.0.1:${takePorts()}?transport=tcp`, 'turn://127.0.0.1'], secret),
  ).toMatchObject([
    { level: 'ok', text: expect.stringContaining('grants a relay') },
    { level: 'fault', text: expect.stringContaining('ECONNREFUSED') },
    { level: 'fault', text: expect.stringContaining('Browsers refuse') },
  ]);
  expect(await check([url], 'another')).toMatchObject([
    { level: 'fault', mend: expect.stringContaining('RINGDOWN_TURN_SECRET') },
  ]);
});
