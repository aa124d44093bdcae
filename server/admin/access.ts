import { randomUUID } from 'node:crypto';
import type { ApiToken } from '../../protocol/admin.js';
import type { Store } from '../store/store.js';
import type { Clock } from '../util/clock.js';
import { RefusedError } from '../util/errors.js';
import { Attempts, TokenBucket } from '../util/pacer.js';
import { audit } from './audit.js';
import { fingerprint, hashPassword, isPassword, newSecret, sameText } from './passwords.js';

export const sessionMs = 12 * 3_600_000;
/** A token's last use is written no more often than this. */
const lastUsedMs = 60_000;

/** Who may use the console and the API: the password, its sessions, and tokens. */
export class Access {
  private readonly guesses: Attempts;
  /** Over all addresses, which bounds both a spread-out attack and the CPU that hashing takes. */
  private readonly allGuesses: TokenBucket;

  constructor(
    private readonly store: Store,
    private readonly options: { clock: Clock; adminToken?: string },
  ) {
    this.guesses = new Attempts(options.clock, { limit: 5, windowMs: 15 * 60_000 });
    this.allGuesses = new TokenBucket(options.clock, { burst: 30, perSecond: 0.5 });
  }

  async hasPassword(): Promise<boolean> {
    return (await this.store.meta.get('admin-password')) !== undefined;
  }

  /** Removes the password and its sessions. Gives the code of a one-time link, in place of any earlier one. */
  async reset(): Promise<string> {
    const code = newSecret();
    await this.store.meta.remove('admin-password');
    await this.store.sessions.forget({ before: Number.MAX_SAFE_INTEGER });
    await this.store.meta.set('setup-code', fingerprint(code));
    return code;
  }

  /** Gives a new session's secret. */
  async setUp(code: string, password: string, address: string): Promise<string> {
    this.countGuess(address);
    if (!(await this.store.meta.remove('setup-code', fingerprint(code)))) {
      throw new RefusedError(
        403,
        'This link has been used or replaced. For a new one, run "ringdown admin reset-password".',
      );
    }
    await this.store.meta.set('admin-password', await hashPassword(password));
    return this.startSession(address, "Set the console's password");
  }

  /** Gives a new session's secret. */
  async signIn(password: string, address: string): Promise<string> {
    await this.checkPassword(password, address, 401);
    return this.startSession(address, 'Sign in');
  }

  signOut(session: string): Promise<void> {
    return this.store.sessions.remove(fingerprint(session));
  }

  /** Ends every session but `kept`. */
  async changePassword(
    change: { current: string; password: string },
    address: string,
    kept = '',
  ): Promise<void> {
    await this.checkPassword(change.current, address, 403);
    await this.store.meta.set('admin-password', await hashPassword(change.password));
    for (const { id } of await this.store.sessions.all()) {
      if (id !== fingerprint(kept)) await this.store.sessions.remove(id);
    }
  }

  async isSession(session: string): Promise<boolean> {
    const stored = await this.store.sessions.find(fingerprint(session));
    return stored !== undefined && stored.expiresAt > this.options.clock.now();
  }

  csrfTokenOf(session: string): string {
    return this.store.secrets.derive(`csrf ${session}`, 48);
  }

  async addToken(name: string): Promise<ApiToken & { secret: string }> {
    const secret = `rd_${newSecret()}`;
    const token = { id: randomUUID(), name, createdAt: new Date(this.options.clock.now()).toISOString() };
    await this.store.tokens.add({ ...token, hash: fingerprint(secret) });
    return { ...token, secret };
  }

  /** The audit log's name for whoever has this bearer token, if it is one. */
  async bearerOf(secret: string): Promise<string | undefined> {
    const { adminToken, clock } = this.options;
    if (adminToken && sameText(secret, adminToken)) return 'admin token';
    const token = await this.store.tokens.first(fingerprint(secret));
    if (token && !(clock.now() - Date.parse(token.lastUsedAt ?? '') < lastUsedMs)) {
      // A full disk must not lock the owner out.
      await this.store.tokens
        .update(token.id, { lastUsedAt: new Date(clock.now()).toISOString() })
        .catch(() => undefined);
    }
    return token && `token ${token.name}`;
  }

  /** Counted before the check, so that guesses sent all at once are too. */
  private countGuess(address: string): void {
    if (!this.guesses.take(address))
      throw new RefusedError(429, 'Too many attempts. Try again in 15 minutes.');
    if (!this.allGuesses.take()) throw new RefusedError(429, 'Too many attempts. Try again in a minute.');
  }

  private async checkPassword(password: string, address: string, status: 401 | 403): Promise<void> {
    this.countGuess(address);
    const stored = await this.store.meta.get('admin-password');
    if (stored && (await isPassword(password, stored))) return this.guesses.reset(address);
    await audit(this.store, { actor: 'console', address }, 'Give a wrong password');
    throw new RefusedError(status, 'The password is wrong.');
  }

  private async startSession(address: string, action: string): Promise<string> {
    const session = newSecret();
    this.guesses.reset(address);
    await this.store.sessions.add({
      id: fingerprint(session),
      expiresAt: this.options.clock.now() + sessionMs,
    });
    await audit(this.store, { actor: 'console', address }, action);
    return session;
  }
}
