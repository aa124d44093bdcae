import { join } from 'node:path';
import Sqlite from 'libsql';
import { messageOf, SettingError } from '../util/errors.js';

/**
 * Keeps a second gateway off the data folder, where it would lease the same accounts. SQLite's file lock
 * works on every system, and goes with its process however that ends. Gives the way to let go of it.
 */
export function lockDataFolder(dataDir: string): () => void {
  try {
    const lock = new Sqlite(join(dataDir, 'gateway.lock'));
    lock.exec('PRAGMA busy_timeout = 500; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    return () => void lock.close();
  } catch (error) {
    const cause = /locked|busy/i.test(messageOf(error)) ? 'another gateway is using it' : messageOf(error);
    throw new SettingError(`RINGDOWN_DATA_DIR: cannot use ${dataDir}: ${cause}.`);
  }
}
