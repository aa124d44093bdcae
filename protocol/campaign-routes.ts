/** The dialer's part of the route table. */
import { z } from 'zod';
import { agentLinkSchema, newAgentLinkSchema } from './agents.js';
import * as campaigns from './campaigns.js';
import { flagSchema, pageOf, pageQuerySchema as page } from './common.js';

const campaign = campaigns.campaignViewSchema;
const blocked = campaigns.blockedNumberSchema;

export const campaignRoutes = {
  listCampaigns: {
    method: 'GET',
    path: '/campaigns',
    summary: 'List campaigns, newest first',
    query: page,
    response: pageOf(campaign),
  },
  addCampaign: {
    method: 'POST',
    path: '/campaigns',
    summary: 'Add a campaign',
    body: campaigns.newCampaignSchema,
    response: campaign,
    created: true,
  },
  getCampaign: { method: 'GET', path: '/campaigns/:id', summary: 'Read a campaign', response: campaign },
  changeCampaign: {
    method: 'PATCH',
    path: '/campaigns/:id',
    summary: 'Change a campaign',
    body: campaigns.campaignPatchSchema,
    response: campaign,
  },
  deleteCampaign: {
    method: 'DELETE',
    path: '/campaigns/:id',
    summary: 'Delete a campaign, with its contacts',
    query: z.object({ force: flagSchema }),
  },
  startCampaign: {
    method: 'POST',
    path: '/campaigns/:id/start',
    summary: 'Start or resume a campaign',
    response: campaign,
  },
  pauseCampaign: {
    method: 'POST',
    path: '/campaigns/:id/pause',
    summary: 'Pause a campaign',
    response: campaign,
  },
  getCampaignProgress: {
    method: 'GET',
    path: '/campaigns/:id/progress',
    summary: "A campaign's outcomes, live calls, agents and abandonment",
    response: campaigns.campaignProgressSchema,
  },

  importContacts: {
    method: 'POST',
    path: '/campaigns/:id/contacts',
    summary: 'Import contacts',
    query: campaigns.contactImportQuerySchema,
    body: 'file',
    response: campaigns.contactImportSchema,
  },
  listContacts: {
    method: 'GET',
    path: '/campaigns/:id/contacts',
    summary: "List a campaign's contacts",
    query: campaigns.contactQuerySchema,
    response: pageOf(campaigns.contactSchema),
  },
  exportContacts: {
    method: 'GET',
    path: '/campaigns/:id/export',
    summary: "Export a campaign's results",
    query: campaigns.contactFilterSchema,
    response: 'text/csv',
  },

  listAgentLinks: {
    method: 'GET',
    path: '/campaigns/:id/agent-links',
    summary: "List a campaign's agent links",
    query: page,
    response: pageOf(agentLinkSchema),
  },
  addAgentLink: {
    method: 'POST',
    path: '/campaigns/:id/agent-links',
    summary: "Make an agent's link",
    body: newAgentLinkSchema,
    /** Both are shown once. `path` follows the gateway's address. */
    response: agentLinkSchema.extend({ secret: z.string(), path: z.string() }),
    created: true,
  },
  revokeAgentLink: { method: 'DELETE', path: '/agent-links/:id', summary: "Revoke an agent's link" },

  listDoNotCallEntries: {
    method: 'GET',
    path: '/do-not-call',
    summary: 'Read the do-not-call list, newest first',
    query: page.extend({ search: z.string().max(200).optional() }),
    response: pageOf(blocked).extend({ total: z.int() }),
  },
  addDoNotCallEntry: {
    method: 'POST',
    path: '/do-not-call',
    summary: 'Put a number on the do-not-call list',
    body: campaigns.newBlockedNumberSchema,
    response: blocked,
    created: true,
  },
  importDoNotCallEntries: {
    method: 'POST',
    path: '/do-not-call/import',
    summary: 'Import numbers into the do-not-call list',
    query: campaigns.blockedImportQuerySchema,
    body: 'file',
    response: campaigns.blockedImportSchema,
  },
  deleteDoNotCallEntry: {
    method: 'DELETE',
    path: '/do-not-call/:id',
    summary: 'Take a number off the do-not-call list',
  },
} as const;
