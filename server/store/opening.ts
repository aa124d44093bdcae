import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, SettingError } from '../util/errors.js';
import { Meta } from './meta.js';
import type { Database } from './schema.js';
import { keyFileIn, keyInFolder, Secrets } from './secrets.js';
import { openSqlite } from './sqlite.js';

export interface StoreConfig {
  dataDir: string;
  secretKey?: string;
  /** With none, it is SQLite in the data folder. */
  databaseUrl?: string;
}

export interface Connections {
  db: Database;
  /** For the renewal of ownership, which must not wait behind other queries. */
  urgent: Database;
  close: () => Promise<void>;
}

export const databaseFileIn = (dataDir: string): string => join(dataDir, 'ringdown.db');

export async function connect({ dataDir, databaseUrl }: StoreConfig): Promise<Connections> {
  if (databaseUrl) {
    const { openPostgres } = await import('./postgres.js');
    const [db, urgent] = [openPostgres(databaseUrl, 'usual'), openPostgres(databaseUrl, 'urgent')];
    return { db, urgent, close: async () => void (await Promise.all([db.destroy(), urgent.destroy()])) };
  }
  // Only the owner may read it.
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  closeSync(openSync(databaseFileIn(dataDir), 'a', 0o600));
  const db = openSqlite(databaseFileIn(dataDir));
  return { db, urgent: db, close: () => db.destroy() };
}

/** What PostgreSQL keeps to know the key by. The key itself stays out of it, or a dump would give away the passwords. */
export const keyCheckOf = (secrets: Secrets): string => secrets.derive('key check');

function folderError(error: unknown, dataDir: string): SettingError {
  const cause = codeOf(error) === 'EEXIST' ? 'it is not a folder.' : messageOf(error);
  return new SettingError(`RINGDOWN_DATA_DIR: cannot use ${dataDir}: ${cause}`);
}

/** On PostgreSQL the first gateway's key is the one for all, and any other is refused. */
export async function secretsOf(
  db: Database,
  { dataDir, secretKey, databaseUrl }: StoreConfig,
): Promise<Secrets> {
  const read = (): Secrets => {
    try {
      return new Secrets(secretKey ?? keyInFolder(dataDir));
    } catch (error) {
      throw folderError(error, dataDir);
    }
  };
  if (!databaseUrl) return read();
  const meta = new Meta(db);
  if (secretKey || existsSync(keyFileIn(dataDir)) || !(await meta.get('key-check'))) {
    const secrets = read();
    if ((await meta.setIfNew('key-check', keyCheckOf(secrets))) === keyCheckOf(secrets)) return secrets;
  }
  throw new SettingError(
    "RINGDOWN_SECRET_KEY: must be the same on every gateway of this database. Set the first one's, which is in secret.key in its data folder unless it was set there too.",
  );
}

/** By SQLSTATE. */
const advice: Record<string, string> = {
  '42501': " Make the URL's user its owner.",
  '42P07': ' Give Ringdown an empty database of its own.',
};

/** Names the setting to look at, and never repeats the URL, which has a password. */
export function openingError(error: unknown, { dataDir, databaseUrl }: StoreConfig): SettingError {
  if (error instanceof SettingError) return error;
  if (!databaseUrl) return folderError(error, dataDir);
  const cause = `${messageOf(error)}.${advice[codeOf(error) ?? ''] ?? ''}`;
  return new SettingError(`RINGDOWN_DATABASE_URL: cannot use the database: ${cause}`);
}
