import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { readConfig } from '../config.js';
import { newInstallation } from '../store/testing/databases.js';
import { DatabaseAwayError } from '../util/errors.js';
import { withStore } from './command.js';
import { runCommand } from './commands.js';

afterEach(() => vi.restoreAllMocks());

test('a command with no flags has a help of its own', async () => {
  const log = vi.spyOn(console, 'log').mockReturnValue();
  await runCommand(['restore', '--help']);
  expect(log.mock.calls.join()).toMatch(/^Usage: ringdown restore \[flags\] FILE\n\nPut a backup/);
});

test('an account is given its menu by a flag', async () => {
  const { dataDir } = await newInstallation('SQLite');
  const command = 'accounts add --username 700 --password x --domain pbx --menu shop --data-dir'.split(' ');
  await expect(runCommand([...command, dataDir])).rejects.toThrow('there is no menu with the id shop');
});

test('a command that finds no installation says that it has made one', async () => {
  const dataDir = `${(await newInstallation('SQLite')).dataDir}/mistyped`;
  const notice = vi.spyOn(console, 'error').mockReturnValue();
  for (let run = 0; run < 2; run++) await withStore(readConfig({ 'data-dir': dataDir }), async () => {});
  expect(notice.mock.calls).toEqual([[expect.stringContaining(`Made a new installation in ${dataDir}.`)]]);
});

test('a database that fails in the middle of a command is named by its setting', async () => {
  const { dataDir } = await newInstallation('SQLite');
  for (const fault of [new DatabaseAwayError('gone'), new Error('database or disk is full')]) {
    const command = withStore(readConfig({ 'data-dir': dataDir }), () => Promise.reject(fault));
    await expect(command).rejects.toThrow(`RINGDOWN_DATA_DIR: cannot use ${dataDir}: ${fault.message}`);
  }
});

test('health tells a gateway that is starting from none', async () => {
  const server = createServer((_request, response) => response.writeHead(503).end('Ringdown is starting.'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  await expect(runCommand(['health', '--port', `${port}`])).rejects.toThrow(/^Ringdown is starting\.$/);
});
