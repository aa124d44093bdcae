import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/** One of OWASP's equivalent settings for scrypt: 32 MB of memory. They are stored with each hash. */
const cost = { N: 2 ** 15, r: 8, p: 3 };

function stretch(password: string, salt: string, options: typeof cost): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(password.normalize('NFKC'), salt, 32, { ...options, maxmem: 2 ** 28 }, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}

export async function hashPassword(password: string): Promise<string> {
  const salt = newSecret();
  return [
    'scrypt',
    cost.N,
    cost.r,
    cost.p,
    salt,
    (await stretch(password, salt, cost)).toString('base64'),
  ].join('$');
}

export async function isPassword(password: string, stored: string): Promise<boolean> {
  const [, N, r, p, salt = '', key = ''] = stored.split('$');
  return sameText(
    (await stretch(password, salt, { N: Number(N), r: Number(r), p: Number(p) })).toString('base64'),
    key,
  );
}

export function newSecret(): string {
  return randomBytes(24).toString('base64url');
}

/** Enough for a random secret, which cannot be guessed however fast the hash is. */
export function fingerprint(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

/** In constant time. */
export function sameText(a: string, b: string): boolean {
  return timingSafeEqual(Buffer.from(fingerprint(a)), Buffer.from(fingerprint(b)));
}
