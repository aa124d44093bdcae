/** Digest authentication: RFC 3261 §22, RFC 7616 and RFC 8760. */
import { createHash, randomBytes } from 'node:crypto';
import { parseParams, quote, splitOutside, type Params } from './syntax/fields.js';
import type { Fields, SipResponse } from './syntax/message.js';

export interface Credentials {
  username: string;
  password: string;
}

export interface Signed {
  method: string;
  uri: string;
  body?: string;
}

const hashes = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);

const headerPairs = [
  ['www-authenticate', 'Authorization'],
  ['proxy-authenticate', 'Proxy-Authorization'],
] as const;

/** A proxy's challenge, the PBX's behind it, and a stale nonce from each. */
const maxChallenges = 4;

export function parseDigest(header: string): Params | undefined {
  const [, params] = /^Digest\s+(.+)$/i.exec(header) ?? [];
  return params === undefined ? undefined : parseParams(splitOutside(params, ','));
}

function hashOf(params: Params): string | undefined {
  return hashes.get((params.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, ''));
}

/** The `response` for an Authorization header that has these other parameters. */
export function digestResponse(
  params: Params,
  password: string,
  { method, body = '' }: Omit<Signed, 'uri'>,
): string {
  const hash = (...parts: (string | undefined)[]): string =>
    createHash(hashOf(params) ?? 'md5')
      .update(parts.join(':'))
      .digest('hex');
  const [nonce, cnonce, qop] = [params.get('nonce'), params.get('cnonce'), params.get('qop')];
  const secret = hash(params.get('username'), params.get('realm'), password);
  const a1 = /-sess$/i.test(params.get('algorithm') ?? '') ? hash(secret, nonce, cnonce) : secret;
  const a2 = hash(method, params.get('uri'), ...(qop === 'auth-int' ? [hash(body)] : []));
  return qop ? hash(a1, nonce, params.get('nc'), cnonce, qop, a2) : hash(a1, nonce, a2);
}

/** Answers the challenges to one request. No nonce is kept for the next, as some PBXs count that as a replay. */
export class Authenticator {
  private readonly challenges = new Map<string, { header: string; params: Params; uses: number }>();
  private rounds = 0;

  constructor(private readonly credentials: Credentials) {}

  /** Whether to send the request again. A realm that asks twice, with no stale nonce, has refused the password. */
  retryAfter(response: SipResponse): boolean {
    if ((response.status !== 401 && response.status !== 407) || ++this.rounds > maxChallenges) return false;
    const seen = new Set<string>();
    for (const [challengeHeader, header] of headerPairs) {
      for (const line of response.lines(challengeHeader)) {
        const params = parseDigest(line);
        const key = `${header} ${params?.get('realm')}`;
        // RFC 8760 §2.4: for each realm, the topmost challenge that we support.
        if (!params?.has('nonce') || !hashOf(params) || seen.has(key)) continue;
        if (this.challenges.has(key) && params.get('stale')?.toLowerCase() !== 'true') return false;
        seen.add(key);
        this.challenges.set(key, { header, params, uses: 0 });
      }
    }
    return seen.size > 0;
  }

  headers(request: Signed): Fields {
    const fields: Record<string, string[]> = {};
    for (const challenge of this.challenges.values()) {
      (fields[challenge.header] ??= []).push(this.answer(challenge.params, ++challenge.uses, request));
    }
    return fields;
  }

  private answer(challenge: Params, count: number, request: Signed): string {
    const params = new Map([['username', this.credentials.username]]);
    for (const name of ['realm', 'nonce', 'opaque', 'algorithm']) {
      const value = challenge.get(name);
      if (value !== undefined) params.set(name, value);
    }
    params.set('uri', request.uri);
    const offered = challenge
      .get('qop')
      ?.toLowerCase()
      .split(/\s*,\s*/);
    const qop = ['auth', 'auth-int'].find((name) => offered?.includes(name));
    if (qop) {
      params.set('qop', qop).set('nc', count.toString(16).padStart(8, '0'));
      params.set('cnonce', randomBytes(12).toString('hex'));
    }
    params.set('response', digestResponse(params, this.credentials.password, request));
    const tokens = ['algorithm', 'qop', 'nc'];
    const parts = [...params].map(
      ([name, value]) => `${name}=${tokens.includes(name) ? value : quote(value)}`,
    );
    return `Digest ${parts.join(', ')}`;
  }
}
