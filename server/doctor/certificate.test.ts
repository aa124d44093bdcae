import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { checkCertificate, type CertificateContext } from './certificate.js';

const folder = mkdtempSync(join(tmpdir(), 'ringdown-certificates-'));
afterAll(() => rmSync(folder, { recursive: true }));

function issue(name: string, days: number, issuer?: string) {
  const command = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days ${days} -subj /CN=${name}
    -out ${name}.pem -keyout ${name}.key -addext subjectAltName=DNS:*.${name}.test
    ${issuer ? `-CA ${issuer}.pem -CAkey ${issuer}.key` : ''}`;
  execFileSync('openssl', command.trim().split(/\s+/), { cwd: folder, stdio: 'pipe' });
  return readFileSync(join(folder, `${name}.pem`), 'utf8');
}

const root = issue('root', 900);
const middle = issue('middle', 300, 'root');
const chain = issue('shop', 90, 'middle') + middle;
const inDays = (days: number) => ({ now: Date.now() + days * 86_400_000 });

test.each<[string, string, Partial<CertificateContext>, RegExp]>([
  ['a full chain', chain, { host: 'phone.shop.test' }, /^$/],
  ['another name', chain, { host: 'shop.test' }, /^fault .* not for shop.test.$/],
  ['its last days', chain, inDays(80), /^warning It expires on [\d-]+.$/],
  ['its end', chain, inDays(91), /^fault It expired on [\d-]+.$/],
  ['a slow clock', chain, inDays(-2), /^fault It is not valid before/],
  ['an expired intermediate', chain, inDays(301), /fault The chain's certificate CN=middle expired/],
  ['no intermediate', chain.replace(middle, ''), {}, /^fault .* CN=middle is missing.$/],
  ['a self-signed one', root, { authorities: [] }, /^fault CN=root is self-signed.$/],
  ['a renewal with no restart', chain, { served: '00:11' }, /^warning .* another certificate.$/],
])('%s', (_, pem, context, expected) => {
  const findings = checkCertificate(pem, { ...inDays(1), authorities: [root], ...context });
  const problems = findings.filter(({ level }) => level !== 'ok');
  expect(problems.map(({ level, text }) => `${level} ${text}`).join('\n')).toMatch(expected);
});
