import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readConfig, readEnvFile } from './config.js';

test('a flag wins over the environment, and that over .env; empty is unset', () => {
  const file = { RINGDOWN_PORT: '1', RINGDOWN_SIP_PORT: '2', RINGDOWN_MEDIA_PORT: '3' };
  const environment = {
    RINGDOWN_PORT: '10',
    RINGDOWN_SIP_PORT: '20',
    RINGDOWN_MEDIA_PORT: '',
    RINGDOWN_PUBLIC_IP: '',
  };
  expect(readConfig({ port: '100' }, environment, file)).toMatchObject({
    port: 100,
    sipPort: 20,
    mediaPort: 3,
    host: '127.0.0.1',
  });
});

test.each([
  ['RINGDOWN_PORT', '80a'],
  ['RINGDOWN_RTP_PORTS', '3000-2000'],
  ['RINGDOWN_SECRET_KEY', 'hunter2'],
  ['RINGDOWN_DRACHTIO_URL', 'http://:hunter2@host'],
  ['RINGDOWN_FREESWITCH_URLS', 'tcp://:hunter2@a,tcp://b'],
  ['RINGDOWN_TRUSTED_PROXIES', '10.0.0.0/99'],
  ['RINGDOWN_SIP_CA_FILE', '/nowhere'],
])('a bad %s is named in one line, without its value', (name, value) => {
  expect(() => readConfig({}, { [name]: value })).toThrow(new RegExp(`^${name}: must be (?!.*hunter2).*$`));
});

test('a control URL gives its host, port and unescaped secret', () => {
  expect(
    readConfig({}, { RINGDOWN_FREESWITCH_URLS: 'tcp://:a%40b@fs1, tcp://:c@[::1]:9' }).freeswitchUrls,
  ).toEqual([
    { host: 'fs1', port: 8021, secret: 'a@b' },
    { host: '::1', port: 9, secret: 'c' },
  ]);
});

test.each(['utf8', 'utf16le'] as const)('a .env that Windows saved as %s is read', (encoding) => {
  const folder = mkdtempSync(join(tmpdir(), 'ringdown-env-'));
  writeFileSync(
    join(folder, '.env'),
    '\ufeffRINGDOWN_PORT=81\r\n# note\r\nRINGDOWN_ADMIN_TOKEN="a b"\r\n',
    encoding,
  );
  expect(readEnvFile(join(folder, '.env'))).toEqual({ RINGDOWN_PORT: '81', RINGDOWN_ADMIN_TOKEN: 'a b' });
  rmSync(folder, { recursive: true });
});
