import { importAccounts, summaryOf } from '../../import/accounts/import-accounts.js';
import { FileError } from '../../import/table/table.js';
import { RefusedError } from '../../util/errors.js';
import { applied, type ApiContext, type Handlers } from './context.js';

const previewRows = 100;

export function importHandlers(context: ApiContext): Handlers<'importAccounts'> {
  return {
    async importAccounts({ body, query, about }) {
      const imported = importAccounts(context.store.accounts, body, query).catch((error: unknown) => {
        throw error instanceof FileError ? new RefusedError(400, error.message) : error;
      });
      const result = await applied(context, imported);
      about(summaryOf(result));
      return { ...result, preview: result.preview.slice(0, previewRows) };
    },
  };
}
