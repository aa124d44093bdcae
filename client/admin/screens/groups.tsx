import { Pencil, PhoneCall, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { maxGroupSize, newGroupSchema, type Group } from '../../../protocol/groups.js';
import { request } from '../api/client.js';
import { useApi, useChange, whole } from '../api/queries.js';
import { Button, IconButton } from '../ui/button.js';
import { FormDialog } from '../ui/dialog.js';
import { useDraft } from '../ui/draft.js';
import { useFeedback } from '../ui/feedback.js';
import { LinesField, NumberField, SelectField, TextField } from '../ui/fields.js';
import { filledLines } from '../ui/format.js';
import { Page, Panel } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';

const strategies = { together: 'All at once', 'in-turn': 'In turn' };
const blank: Group = {
  ...newGroupSchema.pick({ strategy: true, ringSeconds: true }).parse({}),
  id: '',
  name: '',
  numbers: [],
};

function GroupDialog({ group, onClose }: { group: Group; onClose: () => void }): ReactNode {
  const { values, bind } = useDraft(group);
  const { id, ...fields } = values;
  const body = { ...fields, numbers: filledLines(fields.numbers) };
  const submit = useChange(
    () => (id ? request('changeGroup', { id, body }) : request('addGroup', { body })),
    onClose,
  );
  return (
    <FormDialog
      title={id ? `Ring group ${group.name}` : 'Add a ring group'}
      action={id ? 'Save' : 'Add'}
      submit={submit}
      onClose={onClose}
    >
      <TextField label="Name" placeholder="Sales team" {...bind('name')} />
      <LinesField
        label="Numbers"
        placeholder="201"
        hint={`One a line, ${maxGroupSize} at most.`}
        {...bind('numbers')}
      />
      <SelectField label="Ring them" options={strategies} {...bind('strategy')} />
      <NumberField
        label="Ring time in seconds"
        hint={
          values.strategy === 'together' ? 'For all of them together.' : 'For each number, from the top down.'
        }
        {...bind('ringSeconds')}
      />
    </FormDialog>
  );
}

export function GroupsScreen(): ReactNode {
  const groups = useApi('listGroups', whole);
  const [editing, setEditing] = useState<Group>();
  const { ask } = useFeedback();
  const remove = ({ id, name }: Group) =>
    ask({
      title: `Delete ${name}?`,
      text: 'A ring group can be deleted once no menu or site rings it.',
      action: 'Delete',
      run: () => request('deleteGroup', { id }),
      done: `Deleted ${name}`,
    });
  return (
    <Page
      title="Ring groups"
      about="Several phones ring, and the first to answer gets the call."
      actions={
        <Button look="primary" icon={Plus} onClick={() => setEditing(blank)}>
          Add a ring group
        </Button>
      }
    >
      <Panel>
        <Loaded query={groups}>
          {({ items }) => (
            <Table
              label="Ring groups"
              rows={items}
              columns={{
                Group: ({ id, name }) => (
                  <>
                    <strong>{name}</strong>
                    <small>{id}</small>
                  </>
                ),
                Numbers: ({ numbers }) => numbers.join(', '),
                Rung: ({ strategy }) => strategies[strategy],
                'Ring time': ({ strategy, ringSeconds }) =>
                  `${ringSeconds} s${strategy === 'in-turn' ? ' each' : ''}`,
              }}
              actions={(group) => (
                <>
                  <IconButton label={`Edit ${group.name}`} icon={Pencil} onClick={() => setEditing(group)} />
                  <IconButton label={`Delete ${group.name}`} icon={Trash2} onClick={() => remove(group)} />
                </>
              )}
              empty={
                <Empty icon={PhoneCall} title="No ring groups yet">
                  A menu can put its callers through to one, and so can a site's button.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Panel>
      {editing && <GroupDialog group={editing} onClose={() => setEditing(undefined)} />}
    </Page>
  );
}
