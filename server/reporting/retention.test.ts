import { expect, test } from 'vitest';
import { onBothDatabases } from '../store/testing/databases.js';
import { forgetOld } from './retention.js';

onBothDatabases((newStore) => {
  test('what is past the retention goes, but not a live call or a recent audit entry', async () => {
    const store = await newStore();
    const now = Date.now();
    const daysAgo = (days: number) => new Date(now - days * 86_400_000).toISOString();
    for (const [id, days] of [
      ['old', 8],
      ['new', 6],
      ['live', 9],
    ] as const) {
      const endedAt = id === 'live' ? undefined : daysAgo(days);
      await store.calls.save({
        id,
        site: 's',
        direction: 'out',
        from: '1',
        to: '2',
        state: 'busy',
        startedAt: daysAgo(days),
        endedAt,
      });
      await store.calls.saveTrace(id, []);
      await store.callbacks.add({
        id,
        site: 's',
        number: '123',
        reason: 'closed',
        createdAt: daysAgo(days),
        done: false,
      });
      await store.audit.add({ id, at: daysAgo(days * 50), actor: 'console', action: 'Sign in' });
    }
    await store.meta.changeSettings({ retentionDays: 7 });
    await forgetOld(store, now);

    const ids = ({ items }: any) => items.map(({ id }: any) => id);
    const left = await Promise.all(
      [store.calls, store.callbacks, store.audit].map((table) => table.page({ limit: 9 })),
    );
    expect(left.map(ids)).toEqual([['live', 'new'], ['new'], ['new']]);
    expect(await store.db.selectFrom('sip_traces').select('call_id').orderBy('call_id').execute()).toEqual([
      { call_id: 'live' },
      { call_id: 'new' },
    ]);
  });
});
