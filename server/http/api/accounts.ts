import type { Account, AccountView } from '../../../protocol/accounts.js';
import { usernamesBetween } from '../../pool/range.js';
import { toPage } from '../../store/page.js';
import { RefusedError } from '../../util/errors.js';
import { applied, type ApiContext, type HandlersOf } from './context.js';

const nameOf = ({ username, domain }: Account): string => `${username} at ${domain}`;

export function accountHandlers(
  context: ApiContext,
): Omit<HandlersOf<'Account' | 'AccountRange'>, 'importAccounts'> {
  const { store, lines, visits } = context;
  const show = (account: Account, leases = visits.leases): AccountView => {
    const { password: _password, displayName = null, ...rest } = account;
    const own = leases.filter(({ accountId }) => accountId === account.id);
    return { ...rest, displayName, ...lines.statusOf(account.id), leases: own };
  };

  return {
    async listAccounts({ query: { limit, after = 0, search = '', pool, registration, leased } }) {
      const part = search.trim().toLowerCase();
      const found = (await store.accounts.listed()).filter(({ account }) => {
        const status = lines.statusOf(account.id);
        return (
          (pool ?? account.pool) === account.pool &&
          (registration ?? status.registration) === status.registration &&
          (leased ?? status.leased) === status.leased &&
          [account.username, account.domain, account.displayName].some((text) =>
            text?.toLowerCase().includes(part),
          )
        );
      });
      const { leases } = visits;
      const rest = found.filter(({ seq }) => seq > after);
      return { ...toPage(rest, limit, ({ account }) => show(account, leases)), total: found.length };
    },

    getAccount: async ({ id }) => show(await store.accounts.get(id)),

    async addAccount({ body, about }) {
      const account = await applied(context, store.accounts.add(body));
      about(nameOf(account));
      return show(account);
    },

    async addAccountRange({ body: { first, last, passwords, ...settings }, about }) {
      const usernames = usernamesBetween(first, last);
      if (passwords.length !== 1 && passwords.length !== usernames.length) {
        throw new RefusedError(
          400,
          `passwords: give one, or ${usernames.length}; there are ${passwords.length}`,
        );
      }
      const accounts = usernames.map((username, index) => ({
        ...settings,
        username,
        password: passwords[index % passwords.length] ?? '',
      }));
      await applied(
        context,
        store.accounts.putMany(() => accounts),
      );
      about(`${first} to ${last} at ${settings.domain}`);
      return { added: accounts.length };
    },

    async changeAccount({ id, body, about }) {
      const account = await applied(context, store.accounts.update(id, body));
      about(nameOf(account));
      return show(account);
    },

    deleteAccount: async ({ id, about }) => about(nameOf(await applied(context, store.accounts.remove(id)))),
  };
}
