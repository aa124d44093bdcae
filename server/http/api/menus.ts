import { nodesOf, uploadsOf } from '../../../protocol/menu-tree.js';
import { menuBounds } from '../../../protocol/menus.js';
import { readWav, writeWav } from '../../audio/wav.js';
import { writeMenuFile } from '../../menus/file/write.js';
import { importMenu } from '../../menus/import.js';
import { quoted } from '../../menus/problems.js';
import { messageOf, RefusedError } from '../../util/errors.js';
import { applied, type ApiContext, type Handlers, type HandlersOf } from './context.js';

type MenuRoute = 'listMenus' | `${'add' | 'get' | 'replace' | 'delete' | 'export'}Menu`;

export function menuHandlers(context: ApiContext): Handlers<MenuRoute> & HandlersOf<'Prompt'> {
  const { store, speech } = context;
  return {
    async listMenus({ query }) {
      const { items, next } = await store.menus.page(query);
      return {
        items: items.map(({ id, name, pool, root }) => ({ id, name, pool, nodes: nodesOf(root).length })),
        next,
      };
    },

    getMenu: ({ id }) => store.menus.get(id),

    async addMenu({ body, query: { id, dryRun, encoding }, about }) {
      const { menu, enclosed } = await importMenu(body, encoding, context);
      if (dryRun) return { id: id ?? '', ...menu };
      const added = await applied(context, store.menus.add({ id, ...menu }, enclosed));
      about(added.id);
      return added;
    },

    async replaceMenu({ id, body, query: { dryRun, encoding } }) {
      await store.menus.get(id);
      const { menu, enclosed } = await importMenu(body, encoding, context);
      return dryRun ? { id, ...menu } : applied(context, store.menus.replace({ id, ...menu }, enclosed));
    },

    deleteMenu: async ({ id }) => void (await applied(context, store.menus.remove(id))),

    async exportMenu({ id, query: { format }, response }) {
      const { id: name, ...menu } = await store.menus.get(id);
      const audio = new Map<string, Int16Array>();
      for (const upload of uploadsOf(menu)) audio.set(upload, await store.prompts.get(upload));
      response.attachment(`${name}.${format}`).send(writeMenuFile(menu, audio, format));
    },

    async uploadPrompt({ body, about }) {
      const upload = await store.prompts.add(await readWav(body, { maxSeconds: menuBounds.audioSeconds }));
      about(upload.id);
      return upload;
    },

    async getPrompt({ id, response }) {
      const pcm = await store.prompts.get(id);
      response.type('audio/wav').send(writeWav(pcm));
    },

    async previewPrompt({ body: { message }, response }) {
      const [word] = speech.voice.unspeakable(message);
      if (word !== undefined) throw new RefusedError(400, `The voice cannot speak ${quoted(word)}.`);
      // The owner who set a voice command needs to see why it fails.
      const pcm = await speech.voice.speak(message).catch((error: unknown) => {
        throw new RefusedError(400, messageOf(error));
      });
      response.type('audio/wav').send(writeWav(pcm));
    },
  };
}
