import type { AgentLink } from '../../../protocol/agents.js';
import { Records } from '../records.js';
import type { Database } from '../schema.js';
import { AttemptStore } from './attempts.js';
import { CampaignStore } from './campaigns.js';
import { ContactStore } from './contacts.js';
import { DoNotCallStore } from './do-not-call.js';

/** Only the SHA-256 of a link's secret is stored. */
export type StoredAgentLink = AgentLink & { hash: string };

export interface DialerStores {
  campaigns: CampaignStore;
  contacts: ContactStore;
  attempts: AttemptStore;
  doNotCall: DoNotCallStore;
  /** Tagged with their campaign. */
  agentLinks: Records<StoredAgentLink>;
}

export function dialerStores(db: Database): DialerStores {
  return {
    campaigns: new CampaignStore(db),
    contacts: new ContactStore(db),
    attempts: new AttemptStore(db),
    doNotCall: new DoNotCallStore(db),
    agentLinks: new Records<StoredAgentLink>(db, {
      table: 'agent_links',
      noun: 'agent link',
      index: ({ campaign }) => ({ tag: campaign }),
    }),
  };
}
