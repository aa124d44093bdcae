/** What the files in freeswitch/ leave open, and what a visitor's text can reach. */
import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'node:tls';
import { pino } from 'pino';
import { startFreeSwitch } from '../../server/engine/freeswitch/index.js';
import { systemClock as clock } from '../../server/util/clock.js';
import { streamOf, test } from '../contract/media-rig.js';
import { sdp } from '../contract/sip-rig.js';
import { exchange } from '../lab/freeswitch.js';
import { expect, hearEachOther, labAddress, takePorts, until } from '../lab/index.js';

function invite(uri: string, headers: string[]) {
  const common = [
    'From: <sip:lab@lab>;tag=1',
    `Call-ID: ${randomUUID()}`,
    'CSeq: 1 INVITE',
    'Max-Forwards: 9',
  ];
  const body = [
    'Contact: <sip:lab@127.0.0.1:9>',
    'Content-Type: application/sdp',
    `Content-Length: ${sdp.length}`,
  ];
  return [`INVITE ${uri} SIP/2.0`, ...headers, ...common, ...body, '', sdp].join('\r\n');
}

test('the control ports are closed on every address but loopback', async ({ servers }) => {
  const { drachtio, servers: all } = servers.freeswitch!;
  for (const port of [drachtio.controlPort, all[0].controlPort, all[0].sipPort]) {
    await expect(exchange(port, '', /./, labAddress)).rejects.toThrow('ECONNREFUSED');
  }
});

test('no secret has a default, and no control address may be public', async ({ servers }) => {
  const { drachtio, servers: all } = servers.freeswitch!;
  for (const [program, prefix] of [
    [drachtio, 'DRACHTIO'],
    [all[0], 'FREESWITCH'],
  ] as const) {
    const faults = [
      ['SECRET', undefined],
      ['SECRET', 'short'],
      ['SECRET', 'long-enough-but-it-has-"/><x'],
      ['CONTROL_ADDRESS', '0.0.0.0'],
      ['CONTROL_ADDRESS', '203.0.113.1'],
      ['SIP_PORT', '70000'],
    ];
    for (const [name, value] of faults) {
      const run = program.run({ [`${prefix}_${name}`]: value });
      expect([await run.exited, run.stderr]).toEqual([78, expect.stringMatching(`^${prefix}_${name} `)]);
    }
  }
  for (const secret of ['cymru', 'admin', '', '|']) expect(await drachtio.accepts(secret)).toBe(false);
  expect(await exchange(all[0].controlPort, 'auth ClueCon\n\n', /-ERR invalid|\+OK/)).toContain(
    '-ERR invalid',
  );
});

test('a wrong secret is named, without being shown', async ({ servers }) => {
  const { drachtio, servers: all } = servers.freeswitch!;
  const socket = (port: number) => ({ host: '127.0.0.1', port, secret: 'not-the-secret' });
  const sockets = { drachtio: socket(drachtio.controlPort), freeswitches: [socket(all[0].controlPort)] };
  const engine = await startFreeSwitch({
    clock,
    log: pino({ enabled: false }),
    gatewayAddress: '127.0.0.1',
    ...sockets,
  });
  try {
    await expect
      .poll(() => engine.missing(), { intervals: [50] })
      .toEqual([
        `drachtio at 127.0.0.1:${drachtio.controlPort} is not connected: it refused the secret in RINGDOWN_DRACHTIO_URL.`,
        `FreeSWITCH at 127.0.0.1:${all[0].controlPort} is not connected: it refused the secret in RINGDOWN_FREESWITCH_URLS.`,
      ]);
    await expect(engine.media.openSession()).rejects.toThrow('No FreeSWITCH');
  } finally {
    await engine.close();
  }
});

test("FreeSWITCH's profile cannot be reached by way of drachtio", async ({ servers }) => {
  const { drachtio, servers: all } = servers.freeswitch!;
  const port = takePorts();
  const received: string[] = [];
  const socket = createSocket('udp4', (data) => received.push(`${data}`)).bind(port, labAddress);
  const relay = (uri: string) => {
    const via = `Via: SIP/2.0/UDP ${labAddress}:${port};branch=z9hG4bK${randomUUID()}`;
    const route = `Route: <sip:${labAddress}:${drachtio.sipPort};lr>`;
    socket.send(invite(uri, [via, route, 'To: <sip:x@lab>;tag=2']), drachtio.sipPort, labAddress);
  };
  try {
    for (const transport of ['udp', 'tcp', 'tls'])
      relay(`sip:x@127.0.0.1:${all[0].sipPort};transport=${transport}`);
    // The same request does get through to a port that speaks plain SIP: this one.
    relay(`sip:x@${labAddress}:${port};transport=udp`);
    await until('drachtio to relay', () => received.some((text) => text.startsWith('INVITE')));
    await sleep(500);
    expect(received.filter((text) => !text.startsWith('INVITE'))).toEqual([]);
    await expect.poll(() => all[0].channels()).toBe(0);
  } finally {
    socket.close();
  }
});

test('on its own machine, the profile still wants the secret', async ({ servers }) => {
  const [server] = servers.freeswitch!.servers;
  const socket = connect({ host: '127.0.0.1', port: server.sipPort, rejectUnauthorized: false });
  let received = '';
  socket.on('data', (data) => (received += data));
  await once(socket, 'secureConnect');
  const via = `Via: SIP/2.0/TLS 127.0.0.1:${socket.localPort};rport;branch=z9hG4bK${randomUUID()}`;
  socket.write(invite('sip:x@127.0.0.1', [via, 'To: <sip:x@lab>', 'X-Ringdown-Secret: .*']));
  const final = await until('a final response', () => /^SIP\/2.0 ([2-6]\d\d)/m.exec(received)?.[1]);
  socket.destroy();
  expect(final).toBe('403');
});

test('no text of a visitor or a peer reaches FreeSWITCH unchecked', async ({ rig, servers }) => {
  const [server] = servers.freeswitch!.servers;
  const commands = ['${global_setvar(marked=yes)}', '\n\napi global_setvar marked=yes\n\n'];
  const { offer, accept, ear } = await rig.offer();
  for (const text of commands) {
    for (const line of ['a=ice-ufrag:', 'a=ice-pwd:', 'a=mid:', 'a=fingerprint:sha-256 ']) {
      await expect(rig.session.createWebRtc(offer.replace(line, line + text), 'PCMU')).rejects.toThrow();
    }
  }
  const decorated = `${offer.replace('s=-', `s=${commands[0]}`)}a=x-note:${commands[1]}\r\n`;
  const browser = await rig.session.createWebRtc(decorated, 'PCMU');
  await accept(browser.answer);
  expect(await browser.connected).toBe(true);
  const { peer, endpoint } = await rig.rtp();
  await rig.session.bridge(browser, endpoint);
  for (const text of commands) {
    await expect(endpoint.sendDtmf(`1${text}`)).rejects.toThrow();
    await expect(
      endpoint.configure(streamOf(peer, { remote: { address: text, port: 9 } }), 'answerer'),
    ).rejects.toThrow();
  }
  await hearEachOther(ear, peer);

  const listed = async () => JSON.parse(await server.api('show channels as json')).rows;
  await expect.poll(listed).toHaveLength(2);
  for (const { uuid } of await listed()) {
    const variables = await server.api(`uuid_dump ${uuid}`);
    expect(variables).toContain('variable_switch_r_sdp');
    expect(variables).not.toContain('marked');
  }
  expect(await server.api('global_getvar')).not.toContain('marked');
});
