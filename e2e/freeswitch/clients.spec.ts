/** drachtio deals new requests round among its clients, and never forgets one that it failed to write to. */
import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { pino } from 'pino';
import { formatMessage } from '../../server/sip/syntax/message.js';
import { systemClock as clock } from '../../server/util/clock.js';
import { FreeSwitchLab } from '../lab/freeswitch.js';
import { expect, test as labTest, takePorts, until } from '../lab/index.js';

const test = labTest.extend<{ programs: FreeSwitchLab }>({
  // eslint-disable-next-line no-empty-pattern
  programs: async ({}, use) => {
    const programs = new FreeSwitchLab({ firstPort: takePorts(4), portCount: 4, servers: 0 });
    await use(await programs.start());
    await programs.stop();
  },
});

async function startEngine(programs: FreeSwitchLab) {
  const errors: string[] = [];
  const log = pino({ level: 'error' }, { write: (line) => errors.push(line) });
  const engine = await programs.startEngine({ clock, log });
  engine.sip.on('invite', (invite) => invite.respond(486));
  return { engine, errors };
}

async function expectEveryInviteToArrive({ sipPort }: FreeSwitchLab) {
  const [port, refused] = [takePorts(), new Set()];
  const socket = createSocket('udp4', (data) => {
    if (`${data}`.startsWith('SIP/2.0 486')) refused.add(/^Call-ID: .*/m.exec(`${data}`)![0]);
  }).bind(port, '127.0.0.1');
  for (let count = 0; count < 6; count++) {
    const [id, own] = [randomUUID(), `<sip:lab@127.0.0.1:${port}>`];
    const via = `SIP/2.0/UDP 127.0.0.1:${port};branch=z9hG4bK${id}`;
    const fields = {
      Via: via,
      From: `${own};tag=1`,
      To: '<sip:801@lab>',
      'Call-ID': id,
      CSeq: '1 INVITE',
      Contact: own,
    };
    socket.send(formatMessage(`INVITE sip:801@127.0.0.1:${sipPort} SIP/2.0`, fields), sipPort, '127.0.0.1');
  }
  await expect
    .poll(() => refused.size)
    .toBe(6)
    .finally(() => socket.close());
}

test('a connection that the gateway gave up on while drachtio stalled gets no more calls', async ({
  programs,
}) => {
  const { engine } = await startEngine(programs);
  try {
    await programs.drachtio.freeze();
    await until('the gateway to give up', () => engine.missing().length > 0);
    programs.drachtio.thaw();
    await until('a new connection', () => engine.missing().length === 0);
    await expectEveryInviteToArrive(programs);
  } finally {
    await engine.close();
  }
});

test("a killed gateway's connection that drachtio keeps is reported", async ({ programs }) => {
  const { drachtio } = programs;
  const killed = connect(drachtio.controlPort, '127.0.0.1');
  const say = (text: string) => killed.write(`${text.length + 4}#lab|${text}`);
  for (const command of [`authenticate|${drachtio.secret}|`, 'route|options']) {
    say(command);
    await once(killed, 'data');
  }
  await drachtio.freeze();
  for (let count = 0; count < 20; count++) say('ping');
  await once(
    killed.end().on('finish', () => killed.destroy()),
    'close',
  );
  drachtio.thaw();

  const { engine, errors } = await startEngine(programs);
  await expect
    .poll(() => errors)
    .toEqual([expect.stringContaining('restart drachtio')])
    .finally(() => engine.close());
});
