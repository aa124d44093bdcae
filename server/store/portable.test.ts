import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { Ownership } from '../cluster/ownership.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { createTable } from './migrations/tables.js';
import { stillOwned } from './owners.js';
import { onBothDatabases } from './testing/databases.js';

onBothDatabases((newStore) => {
  test('bytes, big numbers, sums and counts of changed rows read the same', async () => {
    const db: any = (await newStore()).db;
    await createTable(db, 'parts', ['id', 'part'], { id: 'text', part: 'bigint', bytes: 'binary' });
    const bytes = Buffer.from([9, 0, 255, 1, 9]).subarray(1, 4);
    await db
      .insertInto('parts')
      .values({ id: 'a', part: 2 ** 52, bytes })
      .execute();
    await db
      .insertInto('parts')
      .values({ id: 'B', part: 1, bytes: Buffer.alloc(0) })
      .execute();
    expect(await db.selectFrom('parts').selectAll().orderBy('id').execute()).toEqual([
      { id: 'B', part: 1, bytes: Buffer.alloc(0) },
      { id: 'a', part: 2 ** 52, bytes: Buffer.from([0, 255, 1]) },
    ]);
    const sum = await sql`select sum(part) as sum, count(*) as count from parts`.execute(db);
    expect(sum.rows).toEqual([{ sum: 2 ** 52 + 1, count: 2 }]);
    expect((await db.deleteFrom('parts').executeTakeFirst()).numDeletedRows).toBe(2n);
  });

  test("an earlier owner's write changes nothing", async () => {
    const { db, owners } = await newStore();
    const start = async () => {
      const ownership = new Ownership(owners, { clock: new FakeClock(), log: quietLog, shared: false });
      await ownership.start();
      return (await ownership.claim('campaign:1'))!;
    };
    const write = async (claim) =>
      (await db.updateTable('sites').set({ id: 'default' }).where(stillOwned(db, claim)).executeTakeFirst())
        .numUpdatedRows;
    const before = await start();
    expect(await write(before)).toBe(1n);
    const after = await start();
    expect([before.fence, after.fence]).toEqual([1, 2]);
    expect([await write(before), await write(after)]).toEqual([0n, 1n]);
  });
});
