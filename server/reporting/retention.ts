import type { Store } from '../store/store.js';

const dayMs = 86_400_000;
/** At the least, so that shortening the retention cannot wipe the record of having done so. */
const auditDays = 365;

/** Deletes what is past its time. */
export async function forgetOld(store: Store, now: number): Promise<void> {
  const { retentionDays } = await store.meta.settings();
  const before = now - retentionDays * dayMs;
  await store.calls.forgetEndedBefore(before);
  await store.recordings.forgetBefore(before);
  await store.samples.forgetBefore(before);
  await store.callbacks.forget({ before });
  await store.deliveries.forget({ before });
  await store.menus.forgetUploads(now - dayMs);
  await store.sessions.forget({ before: now });
  await store.audit.forget({ before: Math.min(before, now - auditDays * dayMs) });
}
