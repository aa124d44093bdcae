import { Pencil, Plus, Trash2, UserRound } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { defaultRestSeconds, type PoolView } from '../../../protocol/pools.js';
import { request } from '../api/client.js';
import { useApi, useChange, whole } from '../api/queries.js';
import { Button, IconButton } from '../ui/button.js';
import { FormDialog } from '../ui/dialog.js';
import { useDraft } from '../ui/draft.js';
import { useFeedback } from '../ui/feedback.js';
import { NumberField, TextField } from '../ui/fields.js';
import { counted, formatCount } from '../ui/format.js';
import { Badge, Page, Panel } from '../ui/page.js';
import { Pager, usePageQuery } from '../ui/pager.js';
import { Empty, Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Elapsed } from '../ui/time.js';
import { EndLeaseButton, holderOf } from './leases.js';

function PoolDialog({ pool, onClose }: { pool?: PoolView; onClose: () => void }): ReactNode {
  const { values, bind } = useDraft({ id: '', restSeconds: pool?.restSeconds ?? defaultRestSeconds });
  const submit = useChange(
    () =>
      pool
        ? request('changePool', { id: pool.id, body: { restSeconds: values.restSeconds } })
        : request('addPool', { body: values }),
    onClose,
  );
  const title = pool ? `Pool ${pool.id}` : 'Add a pool';
  return (
    <FormDialog title={title} action={pool ? 'Save' : 'Add'} submit={submit} onClose={onClose}>
      {!pool && <TextField label="Name" hint="Letters, digits, - and _." {...bind('id')} />}
      <NumberField
        label="Rest in seconds"
        hint="After a call, a line refuses incoming calls for its next visitor this long, so that a call-back does not reach a stranger."
        {...bind('restSeconds')}
      />
    </FormDialog>
  );
}

function Leases(): ReactNode {
  const leases = useApi('listLeases', { query: usePageQuery() });
  return (
    <Panel title="Leases" about="The visitors who have a line now.">
      <Loaded query={leases}>
        {(page) => (
          <>
            <Table
              label="Leases"
              rows={page.items}
              columns={{
                Line: ({ username }) => <strong>{username}</strong>,
                Visitor: (lease) => (
                  <>
                    {holderOf(lease)}
                    <small>{lease.origin}</small>
                  </>
                ),
                Site: ({ site }) => <Link to={`/sites/${site}`}>{site}</Link>,
                Pool: ({ pool }) => pool,
                For: ({ since }) => <Elapsed since={since} />,
                State: ({ inCall }) => (inCall ? <Badge tone="info">In a call</Badge> : <Badge>Idle</Badge>),
              }}
              actions={(lease) => <EndLeaseButton lease={lease} />}
              empty={<Empty icon={UserRound} title="No visitor has a line" />}
            />
            <Pager page={page} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}

export function PoolsScreen(): ReactNode {
  const pools = useApi('listPools', whole);
  const [editing, setEditing] = useState<{ pool?: PoolView }>();
  const { ask } = useFeedback();
  const remove = ({ id }: PoolView) =>
    ask({
      title: `Delete the pool ${id}?`,
      text: 'A pool can be deleted once nothing uses it.',
      action: 'Delete',
      run: () => request('deletePool', { id }),
      done: `Deleted ${id}`,
    });
  return (
    <Page
      title="Pools"
      about="A pool is a group of accounts. Each site takes its lines from one."
      actions={
        <Button look="primary" icon={Plus} onClick={() => setEditing({})}>
          Add a pool
        </Button>
      }
    >
      <Panel>
        <Loaded query={pools}>
          {({ items }) => (
            <Table
              label="Pools"
              rows={items}
              columns={{
                Pool: ({ id }) => <strong>{id}</strong>,
                Accounts: ({ id, accounts }) => (
                  <Link to={`/accounts?pool=${id}`}>{counted(accounts, 'account')}</Link>
                ),
                Free: ({ lines }) => formatCount(lines.free),
                Leased: ({ lines }) => formatCount(lines.leased),
                Failing: ({ lines }) =>
                  lines.failing > 0 ? <Badge tone="bad">{formatCount(lines.failing)}</Badge> : 0,
                Waiting: ({ lines }) => formatCount(lines.waiting),
                Rest: ({ restSeconds }) => `${restSeconds} s`,
              }}
              actions={(pool) => (
                <>
                  {pool.id !== 'default' && (
                    <IconButton label={`Delete ${pool.id}`} icon={Trash2} onClick={() => remove(pool)} />
                  )}
                  <IconButton label={`Edit ${pool.id}`} icon={Pencil} onClick={() => setEditing({ pool })} />
                </>
              )}
            />
          )}
        </Loaded>
      </Panel>
      <Leases />
      {editing && <PoolDialog {...editing} onClose={() => setEditing(undefined)} />}
    </Page>
  );
}
