import { defaultRestSeconds, type PoolSettings, type PoolView } from '../../../protocol/pools.js';
import { toPage } from '../../store/page.js';
import { ConflictError, NotFoundError } from '../../util/errors.js';
import { applied, type ApiContext, type HandlersOf } from './context.js';

export function poolHandlers(context: ApiContext): HandlersOf<'Pool' | 'Lease'> {
  const { store, lines, fleet } = context;
  const show = async (pool: PoolSettings): Promise<PoolView> => {
    const accounts = (await store.accounts.all()).filter((account) => account.pool === pool.id).length;
    return { ...pool, accounts, lines: lines.census(pool.id) };
  };

  return {
    async listPools({ query }) {
      const { items, next } = await store.pools.page(query);
      return { items: await Promise.all(items.map(show)), next };
    },

    async addPool({ body, about }) {
      about(body.id);
      return show(await applied(context, store.pools.add({ restSeconds: defaultRestSeconds, ...body })));
    },

    changePool: async ({ id, body }) => show(await applied(context, store.pools.update(id, body))),
    deletePool: ({ id }) => applied(context, store.pools.remove(id)),

    async listLeases({ query: { limit, after = 0 } }) {
      const numbered = (await fleet.leases()).map((lease, index) => ({ seq: index + 1, lease }));
      return toPage(numbered.slice(after), limit, ({ lease }) => lease);
    },

    async endLease({ id, query, about }) {
      const lease = (await fleet.leases()).find((lease) => lease.id === id);
      if (!lease) throw new NotFoundError(`There is no lease with the id ${id}.`);
      if (lease.inCall && !query.force)
        throw new ConflictError(`${lease.username} has a live call. Add ?force=true to cut it.`);
      about(`${lease.username}, held from ${lease.address}`);
      if (!(await fleet.endLease(id))) throw new NotFoundError(`There is no lease with the id ${id}.`);
    },
  };
}
