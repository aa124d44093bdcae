import { existsSync } from 'node:fs';
import { copyStore } from '../store/copy.js';
import { lockDataFolder } from '../store/lock.js';
import { migrate } from '../store/migrations.js';
import { connect, databaseFileIn, openingError } from '../store/opening.js';
import { keyFileIn } from '../store/secrets.js';
import { SettingError } from '../util/errors.js';
import { printTable, withStore, type Command } from './command.js';

export const copyToPostgres: Command = {
  name: 'copy-to-postgres',
  summary: "Copy the data folder's SQLite database into the empty PostgreSQL database of --database-url.",
  async run({ config }) {
    const { dataDir, databaseUrl, secretKey } = config;
    if (!databaseUrl) throw new SettingError('RINGDOWN_DATABASE_URL: must name the database to copy into.');
    if (!existsSync(databaseFileIn(dataDir)))
      throw new SettingError(`RINGDOWN_DATA_DIR: there is no ${databaseFileIn(dataDir)} to copy.`);
    // What a running gateway wrote after the copy would be left behind.
    const unlock = lockDataFolder(dataDir);
    const target = await connect(config);
    try {
      const copied = await withStore({ ...config, databaseUrl: undefined }, async (source) => {
        await migrate(target.db);
        return copyStore(source, target.db);
      });
      printTable([['Table', 'Rows'], ...[...copied].map(([table, rows]) => [table, `${rows}`])]);
    } catch (error) {
      throw openingError(error, config);
    } finally {
      await target.close();
      unlock();
    }
    console.log(
      `\nCopied. Start each gateway with this RINGDOWN_DATABASE_URL, and with ${
        secretKey ? 'this RINGDOWN_SECRET_KEY' : `RINGDOWN_SECRET_KEY set to what ${keyFileIn(dataDir)} holds`
      }.`,
    );
  },
};
