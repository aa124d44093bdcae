import { Megaphone, Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { campaignDefaults, type CampaignSettings } from '../../../../protocol/campaigns.js';
import { request } from '../../api/client.js';
import { useApi, useChange } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { FormDialog } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { NumberField, TextField } from '../../ui/fields.js';
import { Page, Panel } from '../../ui/page.js';
import { Pager, usePageQuery } from '../../ui/pager.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Time } from '../../ui/time.js';
import { PoolField } from '../pool-field.js';
import { CountryField, ModeField } from './fields.js';
import { doneText, OutcomeBar } from './outcome-bar.js';
import { callsHints, campaignStateNames, modeNames, StateBadge } from './wording.js';

function AddDialog({ onClose }: { onClose: () => void }): ReactNode {
  const navigate = useNavigate();
  const { values, bind } = useDraft<CampaignSettings>({ ...campaignDefaults, name: '', mode: 'message' });
  const submit = useChange(
    () => request('addCampaign', { body: values }),
    ({ id }) => void navigate(`/campaigns/${id}`),
  );
  return (
    <FormDialog title="Add a campaign" action="Add" submit={submit} onClose={onClose}>
      <TextField label="Name" {...bind('name')} />
      <ModeField {...bind('mode')} />
      <CountryField
        hint="Of the list's national numbers. Extensions stay as they are."
        {...bind('country')}
      />
      <PoolField hint="Its accounts place the calls." {...bind('pool')} />
      <NumberField label="Calls at once" hint={callsHints[values.mode]} {...bind('maxCalls')} />
    </FormDialog>
  );
}

export function CampaignsScreen(): ReactNode {
  const campaigns = useApi('listCampaigns', { query: usePageQuery() });
  const [adding, setAdding] = useState(false);
  return (
    <Page
      title="Campaigns"
      about="Call a list of numbers, and speak a message to each or connect them to your agents."
      actions={
        <Button look="primary" icon={Plus} onClick={() => setAdding(true)}>
          Add a campaign
        </Button>
      }
    >
      <Panel>
        <Loaded query={campaigns}>
          {(page) => (
            <>
              <Table
                label="Campaigns"
                rows={page.items}
                columns={{
                  Campaign: ({ id, name, mode }) => (
                    <>
                      <Link to={`/campaigns/${id}`}>{name}</Link>
                      <small>{modeNames[mode]}</small>
                    </>
                  ),
                  State: ({ state, pauseReason }) => (
                    <>
                      <StateBadge of={campaignStateNames[state]} />
                      <small>{pauseReason}</small>
                    </>
                  ),
                  Contacts: (campaign) =>
                    campaign.contacts === 0 ? (
                      <span className="soft">None yet</span>
                    ) : (
                      <div className="stack tight">
                        {doneText(campaign)}
                        <OutcomeBar counts={campaign} />
                      </div>
                    ),
                  Added: ({ createdAt }) => <Time at={createdAt} />,
                }}
                empty={
                  <Empty icon={Megaphone} title="No campaigns yet">
                    Add one, and upload its list. Nobody is called until you start it.
                  </Empty>
                }
              />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </Panel>
      {adding && <AddDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
