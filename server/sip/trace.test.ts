import { expect, test } from 'vitest';
import { withoutSecrets } from './trace.js';

test.each([
  'A\r\nproxy-authorization : Digest username="1",\r\n response="SECRET"\r\nTo: kept\r\n\r\n',
  'A\r\nTo: kept\r\n\r\na=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:SECRET|2^31\r\n',
  'INVITE sip:1@x;line=SECRET SIP/2.0\r\nTo: kept\r\n\r\n',
  'INVITE sip:1:SECRET@x SIP/2.0\r\nTo: kept\r\n\r\n',
  'A\r\nTo: kept\r\n\r\nSignal= SECRET\r\nDuration=160\r\n',
  'A\r\nContent-Type: application/dtmf\r\nTo: kept\r\n\r\nSECRET',
])('message %# loses its secret and nothing else', (text) => {
  expect(withoutSecrets(text)).not.toContain('SECRET');
  expect(withoutSecrets(text)).toContain('To: kept\r\n');
});
