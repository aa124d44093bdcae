import { Headset, Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { AgentLink } from '../../../../protocol/agents.js';
import type { CampaignView } from '../../../../protocol/campaigns.js';
import { request } from '../../api/client.js';
import { useApi, useChange, whole } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { SecretDialog } from '../../ui/copy.js';
import { FormDialog } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { Panel } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Time } from '../../ui/time.js';

function LinkDialog({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const { values, bind } = useDraft({ name: '' });
  const submit = useChange(() => request('addAgentLink', { id, body: values }));
  const link = submit.data;
  return link ? (
    <SecretDialog
      title={`The link for ${link.name}`}
      what="link"
      secret={location.origin + link.path}
      onClose={onClose}
    >
      Whoever opens it can take this campaign's calls, and do nothing else.
    </SecretDialog>
  ) : (
    <FormDialog title="Make an agent's link" action="Make" submit={submit} onClose={onClose}>
      <TextField label="Agent's name" hint="It stands beside their calls and results." {...bind('name')} />
    </FormDialog>
  );
}

function Revoke({ id, name }: AgentLink): ReactNode {
  const { ask } = useFeedback();
  const question = {
    title: `Revoke the link of ${name}?`,
    text: 'They are signed out at once, also in the middle of a call.',
    action: 'Revoke',
    run: () => request('revokeAgentLink', { id }),
    done: `Revoked the link of ${name}`,
  };
  return (
    <Button aria-label={`Revoke ${name}`} onClick={() => ask(question)}>
      Revoke
    </Button>
  );
}

export function AgentLinksTab({ campaign: { id } }: { campaign: CampaignView }): ReactNode {
  const links = useApi('listAgentLinks', { id, ...whole });
  const [adding, setAdding] = useState(false);
  return (
    <Panel
      title="Agent links"
      actions={
        <Button icon={Plus} onClick={() => setAdding(true)}>
          Make a link
        </Button>
      }
    >
      <Loaded query={links}>
        {({ items }) => (
          <Table
            label="Agent links"
            rows={items}
            columns={{
              Agent: ({ name }) => <strong>{name}</strong>,
              Made: ({ createdAt }) => <Time at={createdAt} />,
            }}
            actions={(link) => <Revoke {...link} />}
            empty={
              <Empty icon={Headset} title="No links yet">
                Each agent who works in a browser needs their own. Agents with a SIP phone go in the settings.
              </Empty>
            }
          />
        )}
      </Loaded>
      {adding && <LinkDialog id={id} onClose={() => setAdding(false)} />}
    </Panel>
  );
}
