import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test as bare } from '@playwright/test';
import { Gateway, gatewayPortCount, type Settings } from '../lab/gateway.js';
import { expect, hearEachOther, takePorts, test } from '../lab/index.js';

async function expectRefusal(setting: string, settings: Settings) {
  const program = new Gateway(takePorts(gatewayPortCount), {
    ...settings,
    RINGDOWN_LOG_LEVEL: undefined,
  }).run([]);
  try {
    await expect.poll(() => program.running, setting).toBe(false);
    expect(await program.exited).toBeGreaterThan(0);
    expect(program.output.trim().split('\n')).toEqual([expect.stringContaining(setting)]);
  } finally {
    await program.kill();
  }
}

bare('a bad setting stops the start with one line that names it @once', async () => {
  await expectRefusal('RINGDOWN_PORT', { RINGDOWN_PORT: 'eighty' });
  await expectRefusal('RINGDOWN_SECRET_KEY', { RINGDOWN_SECRET_KEY: 'short' });
  await expectRefusal('RINGDOWN_SIP_CA_FILE', { RINGDOWN_SIP_CA_FILE: 'missing.pem' });
  await expectRefusal('RINGDOWN_DRACHTIO_URL', { RINGDOWN_ENGINE: 'freeswitch' });
});

bare('so does a busy port @once', async () => {
  const port = takePorts();
  const [tcp, udp] = [createServer().listen(port), createSocket('udp4').bind(port + 1)];
  try {
    await Promise.all([once(tcp, 'listening'), once(udp, 'listening')]);
    await expectRefusal('RINGDOWN_PORT', { RINGDOWN_PORT: `${port}` });
    await expectRefusal('RINGDOWN_SIP_PORT', { RINGDOWN_SIP_PORT: `${port + 1}` });
    await expectRefusal('RINGDOWN_MEDIA_PORT', { RINGDOWN_MEDIA_PORT: `${port + 1}` });
  } finally {
    tcp.close();
    udp.close();
  }
});

test('so does a data folder that another gateway uses @once', async ({ gateway }) => {
  await expectRefusal('RINGDOWN_DATA_DIR', { RINGDOWN_DATA_DIR: gateway.env.RINGDOWN_DATA_DIR });
});

test.describe(() => {
  test.use({ settings: {} });

  test('a shutdown ends calls and unregisters; a restart has the accounts', async ({
    gateway,
    pbx,
    line,
    phone,
    desk,
  }) => {
    await phone.call(desk.number);
    await hearEachOther(phone, desk);
    expect(await gateway.stop()).toBe(0);
    await desk.event('CALL_CLOSED');
    expect(await pbx.contacts(line.username)).toEqual([]);
    const data = gateway.env.RINGDOWN_DATA_DIR!;
    const files = readdirSync(data, { withFileTypes: true }).filter((entry) => entry.isFile());
    const stored = files.map(({ name }) => readFileSync(join(data, name), 'latin1')).join();
    expect([stored.includes(line.domain), stored.includes(line.password)]).toEqual([true, false]);

    await gateway.start();
    await expect.poll(() => gateway.status()).toMatchObject({ leases: 1 });
    expect(await gateway.calls()).toMatchObject([{ cause: 'shutdown' }]);
    await phone.call(desk.number);
    await hearEachOther(phone, desk);
  });
});
