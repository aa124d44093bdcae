import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { accountImportQuerySchema, type AccountImport } from '../../protocol/accounts.js';
import { maxFileBytes } from '../../protocol/api.js';
import { audit, commandLine } from '../admin/audit.js';
import { importAccounts, summaryOf } from '../import/accounts/import-accounts.js';
import { FileError, tooLarge } from '../import/table/table.js';
import { codeOf, messageOf, SettingError } from '../util/errors.js';
import { printTable, withStore, type Command } from './command.js';

const causes: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'this user may not read it',
};

export async function readFile(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size > maxFileBytes) throw tooLarge();
    // A pipe has no size, so reading stops one byte past the limit.
    return await buffer(createReadStream(path, { end: maxFileBytes }));
  } catch (error) {
    if (error instanceof FileError) throw error;
    throw new SettingError(`Cannot read ${path}: ${causes[codeOf(error) ?? ''] ?? messageOf(error)}.`);
  }
}

function print({ format, preview, skipped, imported, unchanged }: AccountImport, dryRun: boolean): void {
  console.log(`Read as ${format}.`);
  if (dryRun && preview.length > 0) {
    printTable([
      ['LINE', 'ACTION', 'USERNAME', 'PASSWORD', 'DOMAIN', 'POOL', 'DISPLAY NAME'],
      ...preview.map(({ line, action, username, domain, pool, displayName = '' }) => [
        String(line),
        action,
        username,
        '********',
        domain,
        pool,
        displayName,
      ]),
    ]);
  }
  for (const { line, reason } of skipped) console.log(`Line ${line} is skipped. ${reason}`);
  const counts = `${imported}, unchanged ${unchanged}, skipped ${skipped.length}.`;
  console.log(dryRun ? `Would import ${counts} Nothing was changed.` : `Imported ${counts}`);
}

export const importCommand: Command = {
  name: 'accounts import',
  operands: 'FILE',
  summary: 'Add or change accounts from a CSV or xlsx file.',
  flags: {
    'dry-run': { description: 'print what was read, and change nothing' },
    pool: { value: 'ID', description: 'for new accounts whose row names none' },
    domain: { value: 'HOST[:PORT]', description: 'the PBX, for rows that name none' },
    encoding: { value: 'NAME', description: 'the code page, such as windows-1250, if it is not Unicode' },
  },
  async run({ config, flags, operands: [path = '', ...more] }) {
    if (more.length > 0) throw new SettingError('Give one file, with quotes around a name that has spaces.');
    const { data, error } = accountImportQuerySchema.safeParse(flags);
    if (!data) throw new SettingError(`--${String(error.issues[0]?.path[0])}: ${error.issues[0]?.message}.`);
    const options = { ...data, dryRun: flags['dry-run'] === true };
    const bytes = await readFile(path);
    const result = await withStore(config, async (store) => {
      const result = await importAccounts(store.accounts, bytes, options);
      if (!options.dryRun) await audit(store, commandLine, 'Import accounts', summaryOf(result));
      return result;
    });
    print(result, options.dryRun);
    if (result.preview.length === 0) throw new FileError('No row of the file is a usable account.');
  },
};
