import { hostname } from 'node:os';
import type { GatewayFacts } from '../../protocol/gateways.js';
import type { History, HistoryContext } from '../calls/history.js';
import type { LiveCalls } from '../calls/live-calls.js';
import type { Visits } from '../calls/visits.js';
import type { Config } from '../config.js';
import type { Custody } from '../pool/custody.js';
import type { Lines } from '../pool/lines.js';
import { Ledger } from '../sites/ledger.js';
import { lockDataFolder } from '../store/lock.js';
import type { Store } from '../store/store.js';
import type { Changes } from '../util/changes.js';
import type { Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import { version } from '../util/version.js';
import { callsThrough } from './call-store.js';
import { Fleet } from './fleet.js';
import { Outbox, type Persist } from './outbox.js';
import { Ownership } from './ownership.js';
import { Peers } from './peers.js';

export interface ClusterContext {
  config: Config;
  store: Store;
  clock: Clock;
  log: Log;
}

/** The gateway's parts, once they are all there. */
export interface Parts {
  lines: Lines;
  visits: Visits;
  calls: LiveCalls;
  history: History;
  changes: Changes;
  reloader: { reload(): Promise<void> };
  /** Why this gateway can carry no new calls. */
  missing: () => string[];
}

/** All that differs between a gateway that is alone on SQLite and one of several on PostgreSQL. */
export interface Cluster {
  ownership: Ownership;
  peers: Peers;
  ledger: Ledger;
  callStore: HistoryContext['store'];
  persist: Persist;
  custody?: Custody;
  phonesElsewhere?: (site: string, address: string) => Promise<number>;
  /** Whether this gateway does what only one should: webhooks, the charts' samples and retention. */
  doesChores: () => boolean;
  missing(): string[];
  /** Resolves when the other gateways have put an edit to work. */
  spreadEdit(): Promise<void>;
  serve(parts: Parts): Promise<Fleet>;
  /** Frees this gateway's accounts, so it comes after they are unregistered. */
  close(): Promise<void>;
}

export async function joinCluster(context: ClusterContext): Promise<Cluster> {
  const { gatewayName, port, engine, databaseUrl } = context.config;
  const name = gatewayName ?? `${hostname()}:${port}`;
  const facts = { name, engine, version, startedAt: new Date(context.clock.now()).toISOString() };
  if (!databaseUrl) return standAlone(context, facts);
  return (await import('./shared.js')).joinOthers(context, facts, databaseUrl);
}

async function standAlone(
  { config, store, clock, log }: ClusterContext,
  facts: GatewayFacts,
): Promise<Cluster> {
  const unlock = lockDataFolder(config.dataDir);
  const ownership = new Ownership(store.owners, { clock, log, shared: false, describe: () => facts });
  const peers = new Peers({ id: ownership.id, clock, log });
  const outbox = new Outbox({ clock, log });
  const persist = outbox.persistAtOnce;
  const ledger = new Ledger(store.charges, { clock, log, persist });
  await ownership.start();
  await ledger.load();
  await store.calls.closeInterrupted();
  return {
    ownership,
    peers,
    ledger,
    callStore: callsThrough(persist, store.calls),
    persist,
    doesChores: () => true,
    missing: () => [],
    spreadEdit: () => Promise.resolve(),
    serve: (parts) => Promise.resolve(new Fleet({ ...parts, owners: store.owners, ownership, peers, facts })),
    async close() {
      await outbox.close();
      await ownership.close();
      unlock();
    },
  };
}
