import { isOpen } from '../../../protocol/hours.js';
import { matchesAny, normaliseNumber } from '../../../protocol/numbers.js';
import type { Site, SitePatch, SiteView } from '../../../protocol/sites.js';
import { newSecret } from '../../admin/passwords.js';
import { tokenSecretOf } from '../../sites/token.js';
import { ConflictError, RefusedError } from '../../util/errors.js';
import { applied, type ApiContext, type HandlersOf } from './context.js';

export function siteHandlers(context: ApiContext): HandlersOf<'Site' | 'Number' | 'TokenSecret'> {
  const { store, fleet, clock } = context;
  const show = ({ tokenSalt, ...site }: Site): SiteView => ({
    ...site,
    hasTokenSecret: tokenSalt !== undefined,
    open: isOpen(site.openingHours, clock.now()),
  });
  const checkNotice = ({ recordingNotice = '' }: SitePatch): void => {
    const [word] = context.speech.voice.unspeakable(recordingNotice);
    if (word) throw new RefusedError(400, `recordingNotice: the voice cannot speak "${word}"`);
  };

  return {
    async listSites({ query }) {
      const { items, next } = await store.sites.page(query);
      return { items: items.map(show), next };
    },

    getSite: async ({ id }) => show(await store.sites.get(id)),

    async addSite({ body: { id, ...settings }, about }) {
      about(id);
      checkNotice(settings);
      return show(await applied(context, store.sites.add(id, settings)));
    },

    async changeSite({ id, body }) {
      checkNotice(body);
      return show(
        await applied(
          context,
          store.sites.update(id, () => body),
        ),
      );
    },

    async deleteSite({ id, query }) {
      if (
        !query.force &&
        id !== 'default' &&
        (await fleet.leases()).some(({ site, inCall }) => site === id && inCall)
      ) {
        throw new ConflictError(`The site ${id} has live calls. Add ?force=true to cut them.`);
      }
      await applied(context, store.sites.remove(id));
    },

    async checkNumber({ id, query }) {
      const { allowedNumbers } = await store.sites.get(id);
      const number = normaliseNumber(query.number);
      if (!number) return { allowed: false, cause: 'bad-number' };
      const pattern = allowedNumbers.find((pattern) => matchesAny([pattern], number));
      return pattern
        ? { allowed: true, number, pattern }
        : { allowed: false, number, cause: 'number-not-allowed' };
    },

    async renewTokenSecret({ id }) {
      const site = await applied(
        context,
        store.sites.update(id, () => ({ tokenSalt: newSecret() })),
      );
      return { secret: tokenSecretOf(site, store.secrets) };
    },
  };
}
