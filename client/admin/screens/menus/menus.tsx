import { ListTree, Plus, Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { menuSettingsSchema, type Menu } from '../../../../protocol/menus.js';
import { request } from '../../api/client.js';
import { validate } from '../../api/error.js';
import { useApi, useChange, whole } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { FormDialog } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { TextField } from '../../ui/fields.js';
import { counted, formatCount } from '../../ui/format.js';
import { Badge, Page, Panel } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { ImportDialog } from './file-dialogs.js';

function AddDialog({ onDone, onClose }: { onDone: (menu: Menu) => void; onClose: () => void }): ReactNode {
  const { values, bind } = useDraft({ name: '' });
  const submit = useChange(async () => {
    validate(menuSettingsSchema, values);
    const menu = { ...values, root: { name: 'Main menu', message: 'Welcome.' } };
    return request('addMenu', { body: new Blob([JSON.stringify(menu)]) });
  }, onDone);
  return (
    <FormDialog title="Add a menu" action="Add" submit={submit} onClose={onClose}>
      <TextField label="Name" placeholder="Front desk" {...bind('name')} />
    </FormDialog>
  );
}

export function MenusScreen(): ReactNode {
  const menus = useApi('listMenus', whole);
  const calls = useApi('getOverview', {}).data?.calls ?? [];
  const navigate = useNavigate();
  const [Opened, open] = useState<typeof AddDialog>();
  return (
    <Page
      title="Phone menus"
      about="Callers find their way by voice or keypad."
      actions={
        <>
          <Button icon={Upload} onClick={() => open(() => ImportDialog)}>
            Import a file
          </Button>
          <Button look="primary" icon={Plus} onClick={() => open(() => AddDialog)}>
            Add a menu
          </Button>
        </>
      }
    >
      <Panel>
        <Loaded query={menus}>
          {({ items }) => (
            <Table
              label="Phone menus"
              rows={items}
              columns={{
                Menu: ({ id, name }) => (
                  <>
                    <Link to={`/menus/${id}`}>{name}</Link>
                    <small>{id}</small>
                  </>
                ),
                Nodes: ({ nodes }) => formatCount(nodes),
                Pool: ({ pool }) => pool,
                Now: ({ id }) => {
                  const callers = calls.filter(({ menu }) => menu?.id === id).length;
                  return callers > 0 ? (
                    <Badge tone="info">{counted(callers, 'caller')}</Badge>
                  ) : (
                    <span className="soft">No callers</span>
                  );
                },
              }}
              empty={
                <Empty icon={ListTree} title="No menus yet">
                  A menu answers an account's incoming calls, or is where a site's button leads.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Panel>
      {Opened && (
        <Opened onDone={({ id }) => void navigate(`/menus/${id}`)} onClose={() => open(undefined)} />
      )}
    </Page>
  );
}
