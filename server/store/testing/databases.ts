import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, onTestFinished } from 'vitest';
import { openStore, type Store, type StoreConfig } from '../store.js';
import { TestPostgres } from './postgres.js';

let postgres: Promise<TestPostgres> | undefined;

afterAll(async () => (await postgres)?.close());

/** One for each test file, started on first use. */
export const testPostgres = () => (postgres ??= TestPostgres.create());

export type DatabaseKind = 'SQLite' | 'PostgreSQL';

/** The settings of a new, empty installation, which goes when the test ends. */
export async function newInstallation(kind: DatabaseKind): Promise<StoreConfig> {
  const dataDir = mkdtempSync(join(tmpdir(), 'ringdown-store-'));
  onTestFinished(() => rmSync(dataDir, { recursive: true, force: true }));
  if (kind === 'SQLite') return { dataDir };
  return { dataDir, databaseUrl: await (await testPostgres()).newDatabase(), secretKey: 'k'.repeat(32) };
}

/** Closed when the test ends. */
export async function openForTest(config: StoreConfig): Promise<Store> {
  const store = await openStore(config);
  onTestFinished(() => store.close());
  return store;
}

/** Declares the tests once for each database. Inside a test, `newStore()` opens an empty store. */
export function onBothDatabases(tests: (newStore: () => Promise<Store>, kind: DatabaseKind) => void) {
  describe.each<DatabaseKind>(['SQLite', 'PostgreSQL'])('on %s', (kind) =>
    tests(async () => openForTest(await newInstallation(kind)), kind),
  );
}
