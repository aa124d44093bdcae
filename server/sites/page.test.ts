import { expect, test } from 'vitest';
import { callerNameFor, pageAddress } from './page.js';

test.each([
  ['/pricing?email=a@b#top', 'shop.example/pricing'],
  ['/', 'shop.example'],
  ['//bank.example/login', 'shop.example/login'],
  ['/a"b\r\nX: <sip:1@x>;é', 'shop.example/a_bX:_sip:1_x_'],
  [`/${'a'.repeat(500)}`, `shop.example/${'a'.repeat(47)}`],
])('the path %j shows as %s', (path, name) => {
  expect(callerNameFor(pageAddress('https://www.shop.example', path)!)).toBe(name);
});
