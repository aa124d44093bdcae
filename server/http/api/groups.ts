import { applied, type ApiContext, type HandlersOf } from './context.js';

export function groupHandlers(context: ApiContext): HandlersOf<'Group'> {
  const { groups } = context.store;
  return {
    listGroups: ({ query }) => groups.page(query),
    getGroup: ({ id }) => groups.get(id),

    async addGroup({ body, about }) {
      const group = await applied(context, groups.add(body));
      about(group.id);
      return group;
    },

    changeGroup: ({ id, body }) => applied(context, groups.update(id, body)),
    deleteGroup: ({ id }) => applied(context, groups.remove(id)),
  };
}
