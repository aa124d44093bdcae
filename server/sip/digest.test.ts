import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { message } from '../testing/fakes.js';
import { Authenticator, parseDigest } from './digest.js';

const request = { method: 'REGISTER', uri: 'sip:pbx' };
const challenge = (...lines: string[]) => message('SIP/2.0 401 No', { 'WWW-Authenticate': lines });
const newAuth = () => new Authenticator({ username: '801', password: 'sécret' });

test('the topmost algorithm that we know is answered', () => {
  const auth = newAuth();
  const offers = ['AKAv1-MD5', 'SHA-256', 'MD5'].map(
    (name) => `Digest realm="r", nonce="n", qop="auth-int,auth", algorithm=${name}`,
  );
  expect(auth.retryAfter(challenge(...offers))).toBe(true);
  const [only, second] = auth.headers(request).Authorization as string[];
  const params = parseDigest(only)!;
  const hash = (text: string) => createHash('sha256').update(text).digest('hex');
  const expected = hash(
    `${hash('801:r:sécret')}:n:00000001:${params.get('cnonce')}:auth:${hash('REGISTER:sip:pbx')}`,
  );
  expect([params.get('response'), second]).toEqual([expected, undefined]);
});

test('a second challenge means a wrong password, unless the nonce was stale', () => {
  const auth = newAuth();
  const answers = ['nonce="1"', 'nonce="2", stale=TRUE', 'nonce="3"'].map((rest) =>
    auth.retryAfter(challenge(`Digest realm="r", ${rest}`)),
  );
  expect(answers).toEqual([true, true, false]);
});

test('a PBX that always says stale is given up on', () => {
  const auth = newAuth();
  const answers = Array.from({ length: 6 }, () =>
    auth.retryAfter(challenge('Digest realm="r", nonce="n", stale=true')),
  );
  expect(answers.at(-1)).toBe(false);
});

test("a proxy's challenge and the PBX's are both answered, and Basic never is", () => {
  const auth = newAuth();
  expect(auth.retryAfter(challenge('Basic realm="r"'))).toBe(false);
  auth.retryAfter(message('SIP/2.0 407 No', { 'Proxy-Authenticate': 'Digest realm="p", nonce="1"' }));
  auth.retryAfter(challenge('Digest realm="r", nonce="2"'));
  expect(Object.keys(auth.headers(request))).toEqual(['Proxy-Authorization', 'Authorization']);
});
