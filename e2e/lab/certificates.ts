import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { labAddress } from './ports.js';
import { makeFolder } from './program.js';

export interface Certificate {
  certFile: string;
  keyFile: string;
}

function issue(subject: string, extra: string[]): Certificate {
  const folder = makeFolder('certificate');
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'.split(' ');
  const files = ['-out', certFile, '-keyout', keyFile];
  execFileSync('openssl', [...request, '-subj', `/CN=${subject}`, ...files, ...extra], { stdio: 'pipe' });
  return { certFile, keyFile };
}

let authority: Certificate | undefined;

/** The lab's gateways trust this one. */
export const labAuthority = () => (authority ??= issue('Ringdown lab', []));

export function makeCertificate({
  names = `DNS:pbx.test,DNS:localhost,IP:127.0.0.1,IP:${labAddress}`,
  trusted = true,
} = {}) {
  const signer = trusted ? ['-CA', labAuthority().certFile, '-CAkey', labAuthority().keyFile] : [];
  const extensions = ['-addext', `subjectAltName=${names}`, '-addext', 'basicConstraints=CA:FALSE'];
  return issue('Ringdown lab server', [...signer, ...extensions]);
}
