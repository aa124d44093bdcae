import { expect, test } from 'vitest';
import { addressReader, isOwnOrigin } from './visitor.js';

test.each([
  [[], '::ffff:203.0.113.9', '198.51.100.1', '203.0.113.9'],
  [['127.0.0.1'], '127.0.0.1', '198.51.100.1, 203.0.113.9', '203.0.113.9'],
  [['127.0.0.1'], '127.0.0.1', 'nonsense', '127.0.0.1'],
  [[], '2001:db8:1:2ff:a:b:c:d', undefined, '2001:db8:1:200::/56'],
])('trusting %j, a visitor from %s that claims %s counts as %s', (trusted, remoteAddress, claim, address) => {
  const request: any = { socket: { remoteAddress }, headers: { 'x-forwarded-for': claim } };
  expect(addressReader(trusted)(request)).toBe(address);
});

test.each([
  ['http://127.0.0.1:8080', '127.0.0.1:8080', true],
  ['http://localhost:8080', 'localhost:8080', true],
  ['https://phone.example', 'phone.example:443', true],
  ['http://localhost:3000', 'localhost:8080', false],
  ['http://rebound.example:8080', 'rebound.example:8080', false],
  ['null', 'localhost', false],
  ['', 'localhost', false],
])("%s at the host %s is the gateway's own: %s", (origin, host, own) => {
  expect(isOwnOrigin(origin, { headers: { host } })).toBe(own);
});
