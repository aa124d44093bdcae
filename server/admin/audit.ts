import { randomUUID } from 'node:crypto';
import type { AuditEntry } from '../../protocol/admin.js';
import type { Store } from '../store/store.js';

export type Actor = Pick<AuditEntry, 'actor' | 'address'>;

export const commandLine: Actor = { actor: 'command line' };

export async function audit(
  store: Pick<Store, 'audit'>,
  { actor, address }: Actor,
  action: string,
  detail?: string,
): Promise<void> {
  await store.audit.add({ id: randomUUID(), at: new Date().toISOString(), actor, address, action, detail });
}
