import { AccountStore } from './accounts.js';
import { CallStore } from './calls.js';
import { ChargeStore } from './charges.js';
import { dialerStores, type DialerStores } from './dialer/stores.js';
import { GroupStore } from './groups.js';
import { recordStores, type RecordStores } from './kinds.js';
import { MenuStore } from './menus.js';
import { Meta } from './meta.js';
import { migrate } from './migrations.js';
import { connect, openingError, secretsOf, type Connections, type StoreConfig } from './opening.js';
import { OwnerStore } from './owners.js';
import { PoolStore } from './pools.js';
import { PromptStore } from './prompts.js';
import { RecordingStore } from './recordings.js';
import { SampleStore } from './samples.js';
import type { Database } from './schema.js';
import type { Secrets } from './secrets.js';
import { SiteStore } from './sites.js';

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

export type { StoreConfig };

export async function openStore(config: StoreConfig): Promise<Store> {
  let opened: Connections | undefined;
  try {
    const { db, urgent, close } = (opened = await connect(config));
    await migrate(db);
    const secrets = await secretsOf(db, config);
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
      owners: new OwnerStore(urgent),
      db,
      ...recordStores(db),
      ...dialerStores(db),
      close,
    };
    // A wrong key shows here, before anything is sealed with it.
    await store.accounts.all();
    await store.sites.ensureDefault();
    return store;
  } catch (error) {
    await opened?.close();
    throw openingError(error, config);
  }
}
