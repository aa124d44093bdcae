import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, SettingError } from '../util/errors.js';
import { AccountStore } from './accounts.js';
import { CallStore } from './calls.js';
import { ChargeStore } from './charges.js';
import { dialerStores, type DialerStores } from './dialer/stores.js';
import { GroupStore } from './groups.js';
import { recordStores, type RecordStores } from './kinds.js';
import { MenuStore } from './menus.js';
import { Meta } from './meta.js';
import { migrate } from './migrations.js';
import { OwnerStore } from './owners.js';
import { PoolStore } from './pools.js';
import { PromptStore } from './prompts.js';
import { RecordingStore } from './recordings.js';
import { SampleStore } from './samples.js';
import type { Database } from './schema.js';
import { keyInFolder, Secrets } from './secrets.js';
import { SiteStore } from './sites.js';
import { openSqlite } from './sqlite.js';

export interface Store extends RecordStores, DialerStores {
  accounts: AccountStore;
  sites: SiteStore;
  calls: CallStore;
  charges: ChargeStore;
  secrets: Secrets;
  pools: PoolStore;
  menus: MenuStore;
  groups: GroupStore;
  prompts: PromptStore;
  recordings: RecordingStore;
  samples: SampleStore;
  meta: Meta;
  owners: OwnerStore;
  /** For what works on every table, such as a copy. */
  db: Database;
  close(): Promise<void>;
}

export interface StoreConfig {
  dataDir: string;
  secretKey?: string;
  databaseUrl?: string;
}

/** Only the owner may read it. */
function openDatabase(dataDir: string): Database {
  const path = join(dataDir, 'ringdown.db');
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  closeSync(openSync(path, 'a', 0o600));
  return openSqlite(path);
}

export async function openStore({ dataDir, secretKey, databaseUrl }: StoreConfig): Promise<Store> {
  let opened: Database | undefined;
  try {
    const db = (opened = databaseUrl
      ? (await import('./postgres.js')).openPostgres(databaseUrl)
      : openDatabase(dataDir));
    await migrate(db);
    const secrets = new Secrets(secretKey ?? keyInFolder(dataDir));
    const store = {
      accounts: new AccountStore(db, secrets),
      sites: new SiteStore(db),
      calls: new CallStore(db),
      charges: new ChargeStore(db),
      secrets,
      pools: new PoolStore(db),
      menus: new MenuStore(db),
      groups: new GroupStore(db),
      prompts: new PromptStore(db),
      recordings: new RecordingStore(db),
      samples: new SampleStore(db),
      meta: new Meta(db),
      owners: new OwnerStore(db),
      db,
      ...recordStores(db),
      ...dialerStores(db),
      close: () => db.destroy(),
    };
    // A wrong key shows here, before anything is sealed with it.
    await store.accounts.all();
    await store.sites.ensureDefault();
    return store;
  } catch (error) {
    await opened?.destroy();
    if (error instanceof SettingError) throw error;
    throw new SettingError(
      `RINGDOWN_DATA_DIR: cannot use ${dataDir}: ${codeOf(error) === 'EEXIST' ? 'it is not a folder.' : messageOf(error)}`,
    );
  }
}
