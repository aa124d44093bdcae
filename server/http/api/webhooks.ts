import { randomUUID } from 'node:crypto';
import type { Webhook } from '../../../protocol/webhooks.js';
import type { StoredWebhook } from '../../store/kinds.js';
import type { ApiContext, HandlersOf } from './context.js';

/** The path of a webhook's URL is often a secret. */
const nameOf = ({ url }: StoredWebhook): string => new URL(url).origin;

export function webhookHandlers({ store, webhooks }: ApiContext): HandlersOf<'Webhook'> {
  const show = async (webhook: StoredWebhook): Promise<Webhook> => ({
    ...webhook,
    pending: await store.deliveries.count(webhook.id),
  });

  return {
    async listWebhooks({ query }) {
      const { items, next } = await store.webhooks.page(query);
      return { items: await Promise.all(items.map(show)), next };
    },

    async addWebhook({ body, about }) {
      const webhook = await store.webhooks.add({ id: randomUUID(), ...body });
      about(nameOf(webhook));
      return { ...webhook, pending: 0, secret: webhooks.secretOf(webhook.id) };
    },

    async changeWebhook({ id, body, about }) {
      const webhook = await store.webhooks.update(id, body);
      about(nameOf(webhook));
      return show(webhook);
    },

    async deleteWebhook({ id, about }) {
      about(nameOf(await store.webhooks.get(id)));
      await store.webhooks.remove(id);
      await store.deliveries.forget({ tag: id });
    },

    async testWebhook({ id, about }) {
      const webhook = await store.webhooks.get(id);
      about(nameOf(webhook));
      return webhooks.test(webhook);
    },
  };
}
