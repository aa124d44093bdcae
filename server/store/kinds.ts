/** What the tables of small records hold. */
import type { ApiToken, AuditEntry } from '../../protocol/admin.js';
import type { Webhook } from '../../protocol/webhooks.js';
import type { Callback } from '../../protocol/widget.js';
import { Records } from './records.js';
import type { Database } from './schema.js';

/** Its secret is derived from its id and the gateway's key. */
export type StoredWebhook = Omit<Webhook, 'pending'>;

/** An event on its way to one webhook. */
export interface PendingDelivery {
  id: string;
  webhook: string;
  body: string;
  attempts: number;
  dueAt: number;
}

/** Only the SHA-256 of a token or a session's cookie is stored. */
export type StoredToken = ApiToken & { hash: string };

export interface StoredSession {
  /** The hash. */
  id: string;
  expiresAt: number;
}

export interface RecordStores {
  callbacks: Records<Callback>;
  webhooks: Records<StoredWebhook>;
  deliveries: Records<PendingDelivery>;
  tokens: Records<StoredToken>;
  sessions: Records<StoredSession>;
  audit: Records<AuditEntry & { id: string }>;
}

export const callbackTag = (done: boolean): string => (done ? 'done' : 'open');

export function recordStores(db: Database): RecordStores {
  return {
    callbacks: new Records<Callback>(db, {
      table: 'callbacks',
      noun: 'call-back request',
      newestFirst: true,
      index: ({ createdAt, done }) => ({ at: Date.parse(createdAt), tag: callbackTag(done) }),
    }),
    webhooks: new Records(db, { table: 'webhooks', noun: 'webhook' }),
    deliveries: new Records<PendingDelivery>(db, {
      table: 'deliveries',
      noun: 'delivery',
      index: ({ webhook, dueAt }) => ({ at: dueAt, tag: webhook }),
    }),
    tokens: new Records<StoredToken>(db, {
      table: 'tokens',
      noun: 'token',
      index: ({ hash }) => ({ tag: hash }),
    }),
    sessions: new Records<StoredSession>(db, {
      table: 'sessions',
      noun: 'session',
      index: ({ expiresAt }) => ({ at: expiresAt }),
    }),
    audit: new Records<AuditEntry & { id: string }>(db, {
      table: 'audit',
      noun: 'entry',
      newestFirst: true,
      index: ({ at }) => ({ at: Date.parse(at) }),
    }),
  };
}
