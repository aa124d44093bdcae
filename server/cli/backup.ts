import { statSync } from 'node:fs';
import { join } from 'node:path';
import { audit, commandLine } from '../admin/audit.js';
import type { Config } from '../config.js';
import { backUp, isFolder, restore } from '../store/backup.js';
import { SettingError } from '../util/errors.js';
import { withStore, type Command } from './command.js';

function onlyFile(operands: string[], config: Config, postgresTool: string): string {
  if (config.databaseUrl) {
    throw new SettingError(
      `RINGDOWN_DATABASE_URL: the data is in PostgreSQL. Use ${postgresTool}, and keep RINGDOWN_SECRET_KEY: see docs/operations.md.`,
    );
  }
  const [file, ...others] = operands;
  if (!file || others.length > 0) throw new SettingError('Name one file.');
  return file;
}

const backupCommand: Command = {
  name: 'backup',
  operands: 'FILE|FOLDER',
  summary: 'Copy the database into one file, also while the gateway runs.',
  flags: {
    'with-key': { description: 'include the encryption key; the file then opens every SIP password' },
  },
  async run({ config, flags, operands }) {
    const target = onlyFile(operands, config, 'pg_dump');
    const dated = `ringdown-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}.db`;
    const file = isFolder(target) ? join(target, dated) : target;
    const withKey = flags['with-key'] === true;
    await backUp(config, file, { withKey });
    console.log(`Wrote ${file} (${Math.ceil(statSync(file).size / 1024).toLocaleString('en')} kB).`);
    const key = config.secretKey ? 'RINGDOWN_SECRET_KEY' : join(config.dataDir, 'secret.key');
    console.log(
      withKey
        ? 'It holds the encryption key, so guard it as you would the SIP passwords.'
        : `It cannot be restored without ${key}. Keep a copy of that too, or use --with-key.`,
    );
  },
};

const restoreCommand: Command = {
  name: 'restore',
  operands: 'FILE',
  summary: 'Put a backup into the data folder, with the gateway stopped.',
  async run({ config, operands }) {
    const file = onlyFile(operands, config, 'pg_restore');
    const aside = await restore(file, config);
    await withStore(config, (store) => audit(store, commandLine, 'Restore a backup', file));
    console.log(`Restored ${file} into ${config.dataDir}.`);
    if (aside) console.log(`What it replaced is in ${aside}.`);
  },
};

export const backupCommands = [backupCommand, restoreCommand];
