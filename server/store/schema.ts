import type { Generated, Kysely } from 'kysely';

/** `settings` and `record` hold JSON, so that a new optional field needs no migration. Times are in ms. */
export interface Tables {
  meta: { name: string; value: string };
  accounts: {
    seq: Generated<number>;
    id: string;
    username: string;
    domain: string;
    sealed_password: string;
    settings: string;
  };
  sites: { seq: Generated<number>; id: string; settings: string };
  calls: { seq: Generated<number>; id: string; started_at: number; ended_at: number | null; record: string };
  charges: { id: string; site: string; address: string; started_at: number; ends_at: number; open: number };
}

export type Database = Kysely<Tables>;
