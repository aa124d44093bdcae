import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { rootCertificates } from 'node:tls';
import { fault, ok, warning, type Finding } from './finding.js';

const warnWithinMs = 14 * 86_400_000;
const renew = 'Renew it, and restart the gateway.';

export interface CertificateContext {
  now: number;
  /** PEM texts. */
  authorities: readonly string[];
  /** The public page's. */
  host?: string;
  /** The fingerprint of what the running gateway shows. */
  served?: string;
}

const certificatesIn = (pem: string): X509Certificate[] =>
  (pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []).map(
    (text) => new X509Certificate(text),
  );
const signed = (certificate: X509Certificate, issuer: X509Certificate): boolean =>
  certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
const oneLine = (name = ''): string => name.replaceAll('\n', ', ');

/** What Node trusts, which is what the check of the public page goes by too. */
export function usualAuthorities(): readonly string[] {
  try {
    return [...rootCertificates, readFileSync(process.env.NODE_EXTRA_CA_CERTS ?? '', 'utf8')];
  } catch {
    return rootCertificates;
  }
}

function checkNames(leaf: X509Certificate, host?: string): Finding {
  const names = leaf.subjectAltName?.replace(/DNS:|IP Address:/g, '');
  if (!names)
    return fault(
      'The certificate has no alternative names.',
      'Browsers read only those. Get one that has them.',
    );
  if (!host || (isIP(host) ? leaf.checkIP(host) : leaf.checkHost(host, { subject: 'never' })))
    return ok(`The certificate is for ${names}.`);
  return fault(`The certificate is for ${names}, and not for ${host}.`, `Get one that names ${host}.`);
}

function checkDates(certificate: X509Certificate, name: string, now: number): Finding {
  const [from, to] = [Date.parse(certificate.validFrom), Date.parse(certificate.validTo)];
  const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
  if (now < from) return fault(`${name} is not valid before ${day(from)}.`, "Check this machine's clock.");
  if (now > to) return fault(`${name} expired on ${day(to)}.`, renew);
  if (to - now < warnWithinMs) return warning(`${name} expires on ${day(to)}.`, renew);
  return ok(`${name} is valid until ${day(to)}.`);
}

function checkChain(leaf: X509Certificate, rest: X509Certificate[], context: CertificateContext): Finding[] {
  const roots = context.authorities.flatMap(certificatesIn);
  const findings: Finding[] = [];
  const unused = new Set(rest);
  let last = leaf;
  while (!roots.some((root) => signed(last, root) || root.fingerprint256 === last.fingerprint256)) {
    const issuer = [...unused].find((candidate) => signed(last, candidate));
    if (!issuer) return [...findings, untrusted(last)];
    unused.delete((last = issuer));
    const dates = checkDates(issuer, `The chain's certificate ${oneLine(issuer.subject)}`, context.now);
    if (dates.level !== 'ok') findings.push(dates);
  }
  return [...findings, ok(`Its chain leads to ${oneLine(last.issuer)}, which is trusted.`)];
}

function untrusted(last: X509Certificate): Finding {
  const own = 'If your browsers trust an authority of your own, name its file in NODE_EXTRA_CA_CERTS.';
  if (last.issuer === last.subject)
    return fault(
      `${oneLine(last.subject)} is self-signed.`,
      `Get a certificate from a public authority. ${own}`,
    );
  return fault(
    `Its chain stops short of a trusted authority: ${oneLine(last.issuer)} is missing.`,
    `Set RINGDOWN_TLS_CERT_FILE to the full chain (fullchain.pem). ${own}`,
  );
}

export function checkCertificate(pem: string, context: CertificateContext): Finding[] {
  const [leaf = new X509Certificate(pem), ...rest] = certificatesIn(pem);
  const findings = [
    checkNames(leaf, context.host),
    checkDates(leaf, 'It', context.now),
    ...checkChain(leaf, rest, context),
  ];
  if (context.served && context.served !== leaf.fingerprint256)
    findings.push(warning('The running gateway still shows another certificate.', 'Restart it.'));
  return findings;
}
