import type { Account, AccountStatus, AccountView } from '../../../protocol/accounts.js';
import { usernamesBetween } from '../../pool/range.js';
import { toPage } from '../../store/page.js';
import { RefusedError } from '../../util/errors.js';
import { applied, type ApiContext, type HandlersOf } from './context.js';

const nameOf = ({ username, domain }: Account): string => `${username} at ${domain}`;

export function accountHandlers(
  context: ApiContext,
): Omit<HandlersOf<'Account' | 'AccountRange'>, 'importAccounts'> {
  const { store, fleet } = context;
  const showAll = async (
    accounts: Account[],
    known?: (id: string) => AccountStatus,
  ): Promise<AccountView[]> => {
    const [statusOf, leases] = await Promise.all([
      known ?? fleet.statuses(accounts.map(({ id }) => id)),
      fleet.leases(),
    ]);
    return accounts.map(({ password: _password, displayName = null, ...rest }) => {
      const own = leases.filter(({ accountId }) => accountId === rest.id);
      return { ...rest, displayName, ...statusOf(rest.id), leases: own };
    });
  };
  const show = async (account: Account): Promise<AccountView> => (await showAll([account]))[0]!;

  return {
    async listAccounts({ query: { limit, after = 0, search = '', pool, registration, leased } }) {
      const part = search.trim().toLowerCase();
      // Every account's status is fetched from the other gateways only to filter by it.
      const statusOf = (registration ?? leased) === undefined ? undefined : await fleet.statuses();
      const found = (await store.accounts.listed()).filter(({ account }) => {
        const status = statusOf?.(account.id);
        return (
          (pool ?? account.pool) === account.pool &&
          (registration ?? status?.registration) === status?.registration &&
          (leased ?? status?.leased) === status?.leased &&
          [account.username, account.domain, account.displayName].some((text) =>
            text?.toLowerCase().includes(part),
          )
        );
      });
      const rest = found.filter(({ seq }) => seq > after);
      const { items, next } = toPage(rest, limit, ({ account }) => account);
      return { items: await showAll(items, statusOf), next, total: found.length };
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
