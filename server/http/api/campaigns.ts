import { agentPagePath } from '../../../protocol/agent-socket.js';
import type { campaignRoutes } from '../../../protocol/campaign-routes.js';
import type { CampaignPatch, CampaignView } from '../../../protocol/campaigns.js';
import { writeResultsCsv } from '../../dialer/export.js';
import { importContacts, whyUnspeakable } from '../../dialer/import.js';
import { campaignView } from '../../dialer/views.js';
import { countryOf, readNumber } from '../../import/contacts/number.js';
import { readNumbers } from '../../import/contacts/read-numbers.js';
import { FileError } from '../../import/table/table.js';
import type { StoredCampaign } from '../../store/dialer/campaign-rows.js';
import { RefusedError } from '../../util/errors.js';
import { SerialQueue } from '../../util/queue.js';
import type { ApiContext, Handlers } from './context.js';

/** What the readers refuse is the client's fault. */
async function asRequest<T>(read: () => T | Promise<T>, prefix = ''): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof FileError ? new RefusedError(400, prefix + error.message) : error;
  }
}

export function campaignHandlers(context: ApiContext): Handlers<keyof typeof campaignRoutes> {
  const { store, dialer, voice, clock, changes } = context;
  /** One at a time, which also bounds the memory that they take. */
  const imports = new SerialQueue();
  const show = async (campaign: StoredCampaign): Promise<CampaignView> =>
    campaignView(campaign, await store.contacts.counts(campaign));
  /** A change has taken effect by the time that it is answered. */
  const changed = async (id: string, change: Promise<void>): Promise<CampaignView> => {
    await change;
    await dialer.reload();
    return show(await store.campaigns.get(id));
  };
  const check = async (patch: CampaignPatch): Promise<void> => {
    await asRequest(() => countryOf(patch.country), 'country: ');
    for (const field of ['message', 'abandonNotice'] as const) {
      const why = whyUnspeakable(voice, patch[field] ?? '');
      if (why) throw new RefusedError(400, `${field}: ${why}`);
    }
  };

  return {
    async listCampaigns({ query }) {
      const { items, next } = await store.campaigns.page(query);
      return { items: await Promise.all(items.map(show)), next };
    },

    async addCampaign({ body, about }) {
      await check(body);
      const campaign = await store.campaigns.add(body, clock.now());
      about(campaign.id);
      return show(campaign);
    },

    getCampaign: async ({ id }) => show(await store.campaigns.get(id)),

    async changeCampaign({ id, body }) {
      await check(body);
      return changed(id, store.campaigns.update(id, body));
    },

    async deleteCampaign({ id, query }) {
      await store.campaigns.remove(id, query);
      await dialer.reload();
    },

    startCampaign: ({ id }) => changed(id, store.campaigns.start(id)),
    pauseCampaign: ({ id }) => changed(id, store.campaigns.pause(id)),
    getCampaignProgress: ({ id }) => dialer.progress(id),

    async importContacts({ id, body, query, about }) {
      const result = await imports.run(async () => {
        const campaign = await store.campaigns.get(id);
        return asRequest(() => importContacts(campaign, body, { contacts: store.contacts, voice, ...query }));
      });
      about(`${id}: ${result.imported} imported, ${result.skipped.length} skipped`);
      return result;
    },

    listContacts: async ({ id, query }) => store.contacts.page(await store.campaigns.get(id), query),

    async exportContacts({ id, query, response }) {
      const campaign = await store.campaigns.get(id);
      await writeResultsCsv(store.contacts, campaign, query, response.attachment(`${campaign.id}.csv`));
    },

    async listAgentLinks({ id, query }) {
      const { items, next } = await store.agentLinks.page(query, (await store.campaigns.get(id)).id);
      return { items: items.map(({ hash, ...link }) => link), next };
    },

    async addAgentLink({ id, body, about }) {
      const link = await dialer.signIns.addLink((await store.campaigns.get(id)).id, body.name);
      about(`${id}: ${link.name}`);
      return { ...link, path: agentPagePath(link.secret) };
    },

    async revokeAgentLink({ id, about }) {
      const { campaign, name } = await store.agentLinks.get(id);
      about(`${campaign}: ${name}`);
      await store.agentLinks.remove(id);
      await dialer.reload();
      changes.mark('campaigns');
    },

    listDoNotCallEntries: ({ query }) => store.doNotCall.page(query),

    async addDoNotCallEntry({ body, about }) {
      const read = readNumber(body.number, await asRequest(() => countryOf(body.country), 'country: '));
      if ('reason' in read) throw new RefusedError(400, `number: ${read.reason}`);
      about(read.number);
      await store.doNotCall.add([read.number], 'admin', clock.now());
      return store.doNotCall.get(read.number);
    },

    async importDoNotCallEntries({ body, query, about }) {
      const { numbers, skipped, format } = await imports.run(() => asRequest(() => readNumbers(body, query)));
      const { doNotCall } = store;
      const imported = await (query.dryRun
        ? doNotCall.countNew(numbers)
        : doNotCall.add(numbers, 'admin', clock.now()));
      about(`${imported} imported, ${skipped.length} skipped`);
      return { imported, skipped, format };
    },

    deleteDoNotCallEntry: ({ id }) => store.doNotCall.remove(id),
  };
}
