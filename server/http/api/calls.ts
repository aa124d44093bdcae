import { writeCallsCsv } from '../../reporting/csv.js';
import { trialToken } from '../../sites/token.js';
import { callbackTag } from '../../store/kinds.js';
import { NotFoundError } from '../../util/errors.js';
import type { ApiContext, HandlersOf } from './context.js';

export function callHandlers({ store, fleet }: ApiContext): HandlersOf<'Call' | 'Callback' | 'CallMenu'> {
  return {
    listCalls: ({ query }) => store.calls.page(query),
    exportCalls: ({ query, response }) => writeCallsCsv(store.calls, query, response.attachment('calls.csv')),

    getCall: async ({ id }) => (await fleet.liveCall(id)) ?? store.calls.get(id),

    async hangUpCall({ id }) {
      if (!(await fleet.hangUp(id))) throw new NotFoundError(`There is no live call with the id ${id}.`);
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
