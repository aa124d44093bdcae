import { defaultSettings, type Settings } from '../../protocol/admin.js';
import { inTransaction, takeTurn } from './dialect.js';
import type { Database } from './schema.js';

type Name = 'revision' | 'settings' | 'admin-password' | 'setup-code' | 'key-check';

/** Single values. */
export class Meta {
  constructor(private readonly db: Database) {}

  async get(name: Name): Promise<string | undefined> {
    return (await this.db.selectFrom('meta').select('value').where('name', '=', name).executeTakeFirst())
      ?.value;
  }

  async set(name: Name, value: string): Promise<void> {
    const insert = this.db.insertInto('meta').values({ name, value });
    await insert.onConflict((conflict) => conflict.column('name').doUpdateSet({ value })).execute();
  }

  /** Gives the value that it has afterwards. */
  async setIfNew(name: Name, value: string): Promise<string | undefined> {
    const insert = this.db.insertInto('meta').values({ name, value });
    await insert.onConflict((conflict) => conflict.doNothing()).execute();
    return this.get(name);
  }

  /** With `value`, only if it has that one. True for the one caller that removed it. */
  async remove(name: Name, value?: string): Promise<boolean> {
    const query = this.db.deleteFrom('meta').where('name', '=', name);
    const removed = await (value === undefined ? query : query.where('value', '=', value))
      .returning('name')
      .execute();
    return removed.length > 0;
  }

  async settings(): Promise<Settings> {
    return { ...defaultSettings, ...(JSON.parse((await this.get('settings')) ?? '{}') as Partial<Settings>) };
  }

  changeSettings(changes: Partial<Settings>): Promise<Settings> {
    return inTransaction(this.db, async (tx) => {
      await takeTurn(tx, 'settings');
      const settings = { ...(await new Meta(tx).settings()), ...changes };
      await new Meta(tx).set('settings', JSON.stringify(settings));
      return settings;
    });
  }
}
