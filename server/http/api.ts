import express, { Router } from 'express';
import { accountPatchSchema, newAccountSchema, type PublicAccount } from '../../protocol/accounts.js';
import { pageQuerySchema } from '../../protocol/common.js';
import { newSiteSchema, sitePatchSchema } from '../../protocol/sites.js';
import type { Lines } from '../pool/lines.js';
import type { Store } from '../store/store.js';

export interface ApiContext {
  store: Store;
  lines: Lines;
  /** Puts what is stored to work. */
  reload(): Promise<void>;
  status(): Record<string, string | number>;
}

export function createApi(context: ApiContext): Router {
  const { store, lines } = context;
  const api = Router();
  const withStatus = (account: PublicAccount): object => ({
    ...account,
    displayName: account.displayName ?? null,
    ...lines.statusOf(account.id),
  });
  /** A change has taken effect by the time that it is answered. */
  const applied = async <T>(change: Promise<T>): Promise<T> => {
    const result = await change;
    await context.reload();
    return result;
  };

  // `curl -d` calls its JSON a form.
  api.use(express.json({ type: () => true, limit: '256kb' }));
  api.get('/status', (_request, response) => response.json(context.status()));

  api
    .route('/accounts')
    .get(async ({ query }, response) => {
      const { items, next } = await store.accounts.page(pageQuerySchema.parse(query));
      response.json({ items: items.map(withStatus), next });
    })
    .post(async ({ body }, response) => {
      response.status(201).json(withStatus(await applied(store.accounts.add(newAccountSchema.parse(body)))));
    });
  api
    .route('/accounts/:id')
    .get(async ({ params }, response) => response.json(withStatus(await store.accounts.get(params.id))))
    .patch(async ({ params, body }, response) => {
      response.json(
        withStatus(await applied(store.accounts.update(params.id, accountPatchSchema.parse(body)))),
      );
    })
    .delete(async ({ params }, response) => {
      await applied(store.accounts.remove(params.id));
      response.status(204).end();
    });

  api
    .route('/sites')
    .get(async ({ query }, response) => response.json(await store.sites.page(pageQuerySchema.parse(query))))
    .post(async ({ body }, response) => {
      const { id, ...settings } = newSiteSchema.parse(body);
      response.status(201).json(await applied(store.sites.add(id, settings)));
    });
  api
    .route('/sites/:id')
    .get(async ({ params }, response) => response.json(await store.sites.get(params.id)))
    .patch(async ({ params, body }, response) => {
      const patch = sitePatchSchema.parse(body);
      response.json(await applied(store.sites.update(params.id, () => patch)));
    })
    .delete(async ({ params }, response) => {
      await applied(store.sites.remove(params.id));
      response.status(204).end();
    });

  api.get('/calls', async ({ query }, response) =>
    response.json(await store.calls.page(pageQuerySchema.parse(query))),
  );
  return api;
}
