import { Pencil, Power, PowerOff, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { AccountView } from '../../../../protocol/accounts.js';
import { request } from '../../api/client.js';
import { IconButton } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { Badge, type Tone } from '../../ui/page.js';
import { useParamState } from '../../ui/params.js';
import { Table } from '../../ui/table.js';
import { EndLeaseButton, holderOf } from '../leases.js';

export const registrations: Record<AccountView['registration'], [string, Tone]> = {
  registered: ['Registered', 'good'],
  registering: ['Registering', 'info'],
  failed: ['Failed', 'bad'],
  'not-needed': ['Not needed', 'neutral'],
};

function Registration({ enabled, registration, failure, changePending, gateway }: AccountView): ReactNode {
  const [text, tone] = registrations[registration];
  return (
    <>
      {enabled ? <Badge tone={tone}>{text}</Badge> : <Badge tone="warning">Disabled</Badge>}
      {enabled && gateway && <small>On {gateway}</small>}
      {enabled && failure && <small>{failure}</small>}
      {changePending && <small>A change waits for the call to end.</small>}
    </>
  );
}

function Holders({ leases, maxCalls, menu }: AccountView): ReactNode {
  const [lease] = leases;
  if (!lease && menu) return <Link to={`/menus/${menu}`}>The menu {menu}</Link>;
  if (!lease) return <span className="soft">Nobody</span>;
  if (maxCalls > 1) {
    return (
      <Link to="/pools">
        {leases.length} of {maxCalls} visitors
      </Link>
    );
  }
  return (
    <div className="row">
      <div>
        {holderOf(lease)}
        <small>
          {lease.inCall ? 'In a call' : 'Idle'} on {lease.site}
        </small>
      </div>
      <EndLeaseButton lease={lease} />
    </div>
  );
}

function Actions({ id, username, enabled, leases }: AccountView): ReactNode {
  const { ask, attempt } = useFeedback();
  const { set } = useParamState();
  const toggle = () =>
    attempt(
      request('changeAccount', { id, body: { enabled: !enabled } }),
      `${enabled ? 'Disabled' : 'Enabled'} ${username}`,
    );
  const remove = () =>
    ask({
      title: `Delete ${username}?`,
      text: leases.some(({ inCall }) => inCall)
        ? 'It is in a call, which goes on to its end. The gateway then unregisters the account.'
        : 'The gateway unregisters it and forgets its password. Its calls stay in the history.',
      action: 'Delete',
      run: () => request('deleteAccount', { id }),
      done: `Deleted ${username}`,
    });
  return (
    <>
      <IconButton label={`Edit ${username}`} icon={Pencil} onClick={() => set({ edit: id })} />
      <IconButton
        label={`${enabled ? 'Disable' : 'Enable'} ${username}`}
        icon={enabled ? PowerOff : Power}
        onClick={toggle}
      />
      <IconButton label={`Delete ${username}`} icon={Trash2} onClick={remove} />
    </>
  );
}

export function AccountTable({ accounts, empty }: { accounts: AccountView[]; empty: ReactNode }): ReactNode {
  return (
    <Table
      label="Accounts"
      rows={accounts}
      columns={{
        Account: ({ username, displayName, maxCalls, reserved }) => (
          <>
            <strong>{username}</strong> {maxCalls > 1 && <Badge>Trunk of {maxCalls}</Badge>}{' '}
            {reserved && <Badge>Reserved</Badge>}
            <small>{displayName}</small>
          </>
        ),
        Domain: ({ domain }) => domain,
        Pool: ({ pool }) => pool,
        Registration: (account) => <Registration {...account} />,
        'Leased by': (account) => <Holders {...account} />,
      }}
      actions={(account) => <Actions {...account} />}
      empty={empty}
    />
  );
}
