import { existsSync } from 'node:fs';
import type { Config, Flags } from '../config.js';
import { databaseFileIn, openingError } from '../store/opening.js';
import { openStore, type Store } from '../store/store.js';
import { isDiskFull } from '../util/disk.js';
import { DatabaseAwayError } from '../util/errors.js';
import { hostPort } from '../util/network.js';

export interface Invocation {
  config: Config;
  flags: Flags;
  operands: string[];
}

export interface Command {
  name: string;
  summary: string;
  /** How the help shows them. A command with none takes none. */
  operands?: string;
  /** Its own flags, beside the settings. One with no `value` is a switch. */
  flags?: Record<string, { value?: string; description: string }>;
  run(invocation: Invocation): Promise<void>;
}

export async function withStore<T>(config: Config, work: (store: Store) => Promise<T>): Promise<T> {
  const isNew = !config.databaseUrl && !existsSync(databaseFileIn(config.dataDir));
  const store = await openStore(config);
  if (isNew) console.error(`Made a new installation in ${config.dataDir}. To use another, give --data-dir.`);
  try {
    return await work(store);
  } catch (error) {
    throw error instanceof DatabaseAwayError || isDiskFull(error) ? openingError(error, config) : error;
  } finally {
    await store.close();
  }
}

export function printTable(rows: string[][]): void {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  for (const row of rows) {
    console.log(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
  }
}

/** Ends in a slash. */
export function gatewayUrl({ host, port, tlsCertFile }: Config): string {
  const address = host === '0.0.0.0' || host === '::' ? 'localhost' : host;
  return `${tlsCertFile ? 'https' : 'http'}://${hostPort({ address, port })}/`;
}

/** How this user runs the command: a clone has no `ringdown` on its PATH. */
export const programName = process.env.npm_command ? 'npx ringdown' : 'ringdown';
