import { writeCallsCsv } from '../../reporting/csv.js';
import { trialToken } from '../../sites/token.js';
import { callbackTag } from '../../store/kinds.js';
import { NotFoundError } from '../../util/errors.js';
import type { ApiContext, HandlersOf } from './context.js';

export function callHandlers({
  store,
  calls,
  history,
}: ApiContext): HandlersOf<'Call' | 'Callback' | 'CallMenu'> {
  return {
    listCalls: ({ query }) => store.calls.page(query),
    exportCalls: ({ query, response }) => writeCallsCsv(store.calls, query, response.attachment('calls.csv')),

    getCall({ id }) {
      const open = history.open.get(id);
      return open ? { ...open.record, sip: open.sip } : store.calls.get(id);
    },

    hangUpCall({ id }) {
      if (!calls.hangUp(id)) throw new NotFoundError(`There is no live call with the id ${id}.`);
    },

    async testCallMenu({ id }) {
      await store.menus.get(id);
      return { site: 'default', token: await trialToken(id, store.secrets), destination: id };
    },

    listCallbacks: ({ query }) =>
      store.callbacks.page(query, query.done === undefined ? undefined : callbackTag(query.done)),
    changeCallback: ({ id, body }) => store.callbacks.update(id, body),
    deleteCallback: async ({ id }) => store.callbacks.remove((await store.callbacks.get(id)).id),
  };
}
