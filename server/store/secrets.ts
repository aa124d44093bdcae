import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../util/errors.js';

export const keyFileIn = (dataDir: string): string => join(dataDir, 'secret.key');

/** The key in the data folder, made on first use. */
export function keyInFolder(dataDir: string): string {
  const path = keyFileIn(dataDir);
  if (!existsSync(path)) {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    // A link appears whole or not at all, and fails if another process was first.
    const draft = `${path}.${process.pid}`;
    writeFileSync(draft, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, path);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') writeFileSync(path, readFileSync(draft), { mode: 0o600, flag: 'wx' });
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(path, 'utf8').trim();
}

/** Everything that follows from RINGDOWN_SECRET_KEY. */
export class Secrets {
  private readonly sealingKey: Buffer;
  private readonly derivingKey: Buffer;

  constructor(secretKey: string) {
    const subkey = (use: string): Buffer => Buffer.from(hkdfSync('sha256', secretKey, 'ringdown', use, 32));
    this.sealingKey = subkey('seal');
    this.derivingKey = subkey('derive');
  }

  /** AES-256-GCM. `owner` is authenticated, so a sealed value cannot be moved to another row. */
  seal(text: string, owner: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv('aes-256-gcm', this.sealingKey, nonce).setAAD(Buffer.from(owner));
    const sealed = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), sealed]).toString('base64');
  }

  /** Gives `undefined` if it was sealed with another key. */
  unseal(sealed: string, owner: string): string | undefined {
    const bytes = Buffer.from(sealed, 'base64');
    try {
      const decipher = createDecipheriv('aes-256-gcm', this.sealingKey, bytes.subarray(0, 12), {
        authTagLength: 16,
      });
      decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(12, 28));
      return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString('utf8');
    } catch {
      return undefined;
    }
  }

  /** An unguessable token that is the same for the same purpose. */
  derive(purpose: string, hexDigits = 24): string {
    return createHmac('sha256', this.derivingKey).update(purpose).digest('hex').slice(0, hexDigits);
  }
}
