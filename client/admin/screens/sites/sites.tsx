import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { request } from '../../api/client.js';
import { useApi, useChange, whole } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { FormDialog } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { TextField } from '../../ui/fields.js';
import { counted } from '../../ui/format.js';
import { Badge, Page, Panel } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { PoolField } from '../pool-field.js';

const originsShown = 3;

function AddSiteDialog({ onClose }: { onClose: () => void }): ReactNode {
  const navigate = useNavigate();
  const { values, bind } = useDraft({ name: '', id: '', pool: 'default' });
  const submit = useChange(
    () => request('addSite', { body: values }),
    ({ id }) => void navigate(`/sites/${id}`),
  );
  return (
    <FormDialog title="Add a site" action="Add" submit={submit} onClose={onClose}>
      <TextField label="Name" hint="Visitors see it on the phone." {...bind('name')} />
      <TextField
        label="ID"
        placeholder="shop"
        hint="It goes in the embed code, and cannot be changed. Letters, digits, - and _."
        {...bind('id')}
      />
      <PoolField {...bind('pool')} />
    </FormDialog>
  );
}

export function SitesScreen(): ReactNode {
  const sites = useApi('listSites', whole);
  const [adding, setAdding] = useState(false);
  return (
    <Page
      title="Sites"
      about="Each website has its own rules: what its visitors may dial, when, and how much."
      actions={
        <Button look="primary" icon={Plus} onClick={() => setAdding(true)}>
          Add a site
        </Button>
      }
    >
      <Panel>
        <Loaded query={sites}>
          {({ items }) => (
            <Table
              label="Sites"
              rows={items}
              columns={{
                Site: ({ id, name }) => (
                  <>
                    <Link to={`/sites/${id}`}>{name}</Link>
                    <small>{id}</small>
                  </>
                ),
                Origins: ({ origins }) => (
                  <>
                    {origins.length === 0 && <span className="soft">The gateway's only</span>}
                    {origins.slice(0, originsShown).map((origin, index) => (
                      <div key={index}>{origin}</div>
                    ))}
                    {origins.length > originsShown && <small>And {origins.length - originsShown} more</small>}
                  </>
                ),
                Pool: ({ pool }) => pool,
                'May dial': ({ allowedNumbers, destinations }) =>
                  `${counted(Object.keys(destinations).length, 'destination')}, ${counted(allowedNumbers.length, 'pattern')}`,
                Now: ({ open }) => (open ? <Badge tone="good">Open</Badge> : <Badge>Closed</Badge>),
              }}
            />
          )}
        </Loaded>
      </Panel>
      {adding && <AddSiteDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
