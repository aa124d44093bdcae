import { expect, test } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { defaultSite, type Site } from '../../protocol/sites.js';
import { readConfig, type Flags } from '../config.js';
import { checkAddresses } from './addresses.js';
import type { Finding } from './finding.js';
import { checkProxy } from './proxy.js';
import { checkSites } from './sites.js';

const said = (findings: Finding[]) => findings.map(({ level, text }) => `${level} ${text}`).join('\n');
const [inside, outside, elsewhere] = ['10.0.0.5', '203.0.113.5', '198.51.100.5'];

test.each<[string[], string[], RegExp]>([
  [['127.0.0.1'], [], /^warning .* Firefox/],
  [[inside], [], /^warning .* cannot reach/],
  [[inside], [outside], /^fault .* cannot reach/],
  [[inside, outside], [outside], /^ok .* 10.0.0.5, 203.0.113.5/],
  [[inside, outside], [elsewhere], /^warning .* The page is at 198.51.100.5/],
])('browsers are told %j, and the page is at %j', (told, page, expected) => {
  expect(said(checkAddresses(told, readConfig({}), page))).toMatch(expected);
});

test.each<[Flags, string | undefined, RegExp]>([
  [{}, undefined, /^warning .* Only this machine/],
  [{ host: '0.0.0.0' }, undefined, /^warning .* no microphone/],
  [{}, 'https://phone.test', /^fault .* not trusted/],
  [{ 'trusted-proxies': '10.0.0.0/8' }, undefined, /^fault .* no proxy on this machine/],
  [{ 'trusted-proxies': '0.0.0.0/1,128.0.0.0/1' }, undefined, /^fault .* much of the internet/],
  [{ 'trusted-proxies': '127.0.0.1' }, 'https://phone.test', /^ok /],
])('plain HTTP with %j at %s', (flags, url, expected) => {
  expect(said(checkProxy(readConfig(flags), url ? new URL(url) : undefined))).toMatch(expected);
});

const site = (id: string, fields: Partial<Site> = {}) => ({ ...defaultSite(id), ...fields });
const account = (fields = {}) => ({
  ...newAccountSchema.parse({ username: '1', password: 'a', domain: 'pbx.test', ...fields }),
  id: '1',
});

test('a site needs something to dial, and an account to dial it with', () => {
  const shop = site('shop', { destinations: { sales: '200' } });
  expect(said(checkSites([shop], [account()], 'auto'))).toMatch(/^ok .* 1 destination, and 1 account/);
  expect(said(checkSites([site('shop')], [account()], 'auto'))).toMatch(/^fault .* dial nothing/);
  expect(said(checkSites([shop], [account({ pool: 'other' })], 'auto'))).toMatch(/^fault .* no account/);
  expect(said(checkSites([shop], [account({ enabled: false })], 'auto'))).toMatch(/^fault .* disabled/);
});

test('the default site is no fault while it practises, or beside others', () => {
  expect(said(checkSites([site('default')], [], 'auto'))).toMatch(/^warning .* practice PBX.$/);
  expect(said(checkSites([site('default')], [], 'off'))).toMatch(/^fault/);
  const shop = site('shop', { pool: 'shop', allowedNumbers: ['1XX'] });
  expect(said(checkSites([site('default'), shop], [account({ pool: 'shop' })], 'auto'))).not.toMatch(
    /^fault/m,
  );
});
