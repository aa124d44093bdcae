import type { Generated, Kysely } from 'kysely';
import type { DialerTables } from './dialer/tables.js';

/** A small record as JSON, with a time and a tag to find it by. What those mean is up to each table's user. */
export interface RecordRow {
  seq: Generated<number>;
  id: string;
  at: number;
  tag: string;
  record: string;
}

export type RecordTable =
  | 'pools'
  | 'callbacks'
  | 'webhooks'
  | 'deliveries'
  | 'tokens'
  | 'sessions'
  | 'audit'
  | 'agent_links'
  | 'menus'
  | 'ring_groups';

/** `settings` and `record` hold JSON, so that a new optional field needs no migration. Times are in ms. */
export interface Tables extends Record<RecordTable, RecordRow>, DialerTables {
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
  calls: {
    seq: Generated<number>;
    id: string;
    site: string;
    direction: string;
    state: string;
    /** What a search looks through. */
    numbers: string;
    started_at: number;
    ended_at: number | null;
    /** The one that carries it. */
    gateway: string | null;
    record: string;
  };
  /** Apart from `calls`, so that a search does not have to read past them. */
  sip_traces: { call_id: string; messages: string };
  charges: {
    id: string;
    site: string;
    address: string;
    started_at: number;
    ends_at: number;
    open: number;
    gateway: string | null;
    /** By the database's clock. */
    changed_at: number | null;
  };
  gateways: { id: string; expires_at: number; record: string };
  ownerships: { name: string; fence: number; gateway: string | null; note: string | null };
  prompts: { id: string; samples: number; used_at: number };
  prompt_chunks: { prompt_id: string; part: number; data: Buffer };
  recordings: {
    seq: Generated<number>;
    id: string;
    kind: string;
    call_id: string | null;
    started_at: number;
    /** Of all channels together. */
    samples: number;
    record: string;
  };
  recording_chunks: { recording_id: string; part: number; data: Buffer };
  pool_samples: { at: number; lines: number; leased: number; waiting: number };
}

export type Database = Kysely<Tables>;
