import { forgetOld } from '../../reporting/retention.js';
import { sessionOf } from '../auth.js';
import type { ApiContext, HandlersOf } from './context.js';

export function adminHandlers(context: ApiContext): HandlersOf<'Token' | 'Password' | 'Audit' | 'Setting'> {
  const { store, access, changes, clock } = context;
  return {
    async listTokens({ query }) {
      const { items, next } = await store.tokens.page(query);
      return { items: items.map(({ hash: _hash, ...token }) => token), next };
    },

    addToken({ body: { name }, about }) {
      about(name);
      return access.addToken(name);
    },

    async revokeToken({ id, about }) {
      about((await store.tokens.get(id)).name);
      await store.tokens.remove(id);
    },

    changePassword: ({ body, request }) =>
      access.changePassword(body, context.addressOf(request), sessionOf(request)),

    async listAudit({ query }) {
      const { items, next } = await store.audit.page(query);
      return { items: items.map(({ id: _id, ...entry }) => entry), next };
    },

    getSettings: () => store.meta.settings(),

    async changeSettings({ body }) {
      const settings = await store.meta.changeSettings(body);
      if (body.retentionDays) await forgetOld(store, clock.now());
      changes.mark('calls', 'callbacks');
      return settings;
    },
  };
}
