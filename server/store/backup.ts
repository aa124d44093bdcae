/** Copies of a SQLite installation. */
import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, sep } from 'node:path';
import Sqlite from 'libsql';
import { messageOf, SettingError } from '../util/errors.js';
import { lockDataFolder } from './lock.js';
import { openStore } from './store.js';

export interface Installation {
  dataDir: string;
  secretKey?: string;
}

const databaseName = 'ringdown.db';
const keyName = 'secret.key';
/** A log left beside another database would be replayed into it, so the three only ever move together. */
const databaseFiles = [databaseName, `${databaseName}-wal`, `${databaseName}-shm`];
/** In a backup's `meta` table, and never in a live one. */
const keyRow = 'backup-key';

function withDatabase<T>(path: string, work: (database: Sqlite.Database) => T): T {
  const database = new Sqlite(path);
  try {
    database.exec('PRAGMA busy_timeout = 5000');
    return work(database);
  } finally {
    database.close();
  }
}

function firstValue(database: Sqlite.Database, query: string): string | undefined {
  return (database.prepare(query).raw().all() as string[][])[0]?.[0];
}

function checkWhole(database: Sqlite.Database): void {
  const verdict = firstValue(database, 'PRAGMA integrity_check(1)');
  if (verdict !== 'ok') throw new Error(`the database is damaged (${verdict?.replace(/\s+/g, ' ')})`);
  const hasMeta = firstValue(database, "select name from sqlite_master where name = 'meta'");
  if (!hasMeta || !firstValue(database, "select value from meta where name = 'version'"))
    throw new Error('it is not a Ringdown database');
}

function flush(path: string): void {
  const file = openSync(path, 'r+');
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

function keyOf({ dataDir, secretKey }: Installation): string | undefined {
  const path = join(dataDir, keyName);
  return secretKey ?? (existsSync(path) ? readFileSync(path, 'utf8').trim() : undefined);
}

/** In a folder that only the owner can read, on the same disk as `beside`, and that goes whatever happens. */
async function withDraftFolder<T>(beside: string, work: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(beside, '.ringdown-draft-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Writes the database as it is at one moment, while a gateway goes on writing. It is not migrated, so a newer
 * Ringdown can back up before an upgrade. The file appears whole or not at all.
 */
export async function backUp(from: Installation, file: string, { withKey = false } = {}): Promise<void> {
  const source = join(from.dataDir, databaseName);
  if (!existsSync(source)) throw new SettingError(`RINGDOWN_DATA_DIR: ${from.dataDir} has no database.`);
  if (existsSync(file)) throw new SettingError(`${file} exists already. Choose another name.`);
  const parent = file.endsWith('/') || file.endsWith(sep) ? file : dirname(file);
  if (!isFolder(parent)) throw new SettingError(`There is no folder ${parent}.`);
  try {
    const key = withKey ? keyOf(from) : undefined;
    if (withKey && !key) throw new Error(`RINGDOWN_SECRET_KEY is not set, and there is no ${keyName}`);
    await withDraftFolder(dirname(file), (folder) => {
      const draft = join(folder, databaseName);
      withDatabase(source, (database) => database.exec(`VACUUM INTO '${draft.replaceAll("'", "''")}'`));
      withDatabase(draft, (database) => {
        checkWhole(database);
        if (key) database.prepare('insert into meta (name, value) values (?, ?)').run([keyRow, key]);
      });
      chmodSync(draft, 0o600);
      flush(draft);
      renameSync(draft, file);
    });
  } catch (error) {
    throw new SettingError(`No backup was written: ${messageOf(error)}.`);
  }
}

/** Copies the backup into `folder` and opens it there, which tries the key. Gives a key that came with it. */
async function unpack(file: string, folder: string, into: Installation): Promise<string | undefined> {
  const draft = join(folder, databaseName);
  copyFileSync(file, draft);
  chmodSync(draft, 0o600);
  const packed = withDatabase(draft, (database) => {
    checkWhole(database);
    const key = firstValue(database, `select value from meta where name = '${keyRow}'`);
    database.exec(`PRAGMA secure_delete = ON; delete from meta where name = '${keyRow}'`);
    return key;
  });
  if (packed && into.secretKey && packed !== into.secretKey)
    throw new Error('RINGDOWN_SECRET_KEY is not the key that the backup holds. Unset it');
  const secretKey = packed ?? keyOf(into);
  if (!secretKey)
    throw new Error(`it holds no key. Put its ${keyName} into ${into.dataDir}, or set RINGDOWN_SECRET_KEY`);
  await (await openStore({ dataDir: folder, secretKey })).close();
  flush(draft);
  return into.secretKey ? undefined : packed;
}

/** Changes nothing until the backup has opened. Gives the folder to which an earlier database was moved. */
export async function restore(file: string, into: Installation): Promise<string | undefined> {
  const { dataDir } = into;
  if (!existsSync(file)) throw new SettingError(`There is no file ${file}.`);
  if (isFolder(file)) throw new SettingError(`${file} is a folder. Name one of the backups in it.`);
  let unlock: (() => void) | undefined;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    unlock = lockDataFolder(dataDir);
    return await withDraftFolder(dataDir, async (folder) => {
      const key = await unpack(file, folder, into);
      if (key) writeFileSync(join(folder, keyName), `${key}\n`, { mode: 0o600, flush: true });
      const names = key ? [...databaseFiles, keyName] : databaseFiles;
      const within = (path: string): string[] => names.filter((name) => existsSync(join(path, name)));
      const aside = within(dataDir).length > 0 ? mkdtempSync(join(dataDir, 'before-restore-')) : undefined;
      if (aside) for (const name of within(dataDir)) renameSync(join(dataDir, name), join(aside, name));
      for (const name of within(folder)) renameSync(join(folder, name), join(dataDir, name));
      return aside;
    });
  } catch (error) {
    throw new SettingError(`${file} was not restored: ${messageOf(error).replace(/\.$/, '')}.`);
  } finally {
    unlock?.();
  }
}
