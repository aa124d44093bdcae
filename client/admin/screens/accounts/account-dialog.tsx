import type { ReactNode } from 'react';
import type { AccountView } from '../../../../protocol/accounts.js';
import { request } from '../../api/client.js';
import { useApi, useChange } from '../../api/queries.js';
import { Dialog, DialogButtons } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { Loaded, Notice } from '../../ui/states.js';
import { blankLine, LineFields } from './line-fields.js';

function AccountForm({ account, onClose }: { account?: AccountView; onClose: () => void }): ReactNode {
  const { tell } = useFeedback();
  const login = useDraft({
    username: account?.username ?? '',
    authUsername: account?.authUsername ?? '',
    password: '',
  });
  const line = useDraft({ ...blankLine, ...account, displayName: account?.displayName ?? '' });
  const submit = useChange(
    () =>
      account
        ? request('changeAccount', { id: account.id, body: { ...line.edits, ...login.edits } })
        : request('addAccount', { body: { ...line.values, ...login.values } }),
    ({ username }) => {
      onClose();
      tell(`${account ? 'Saved' : 'Added'} ${username}`);
    },
  );
  const buttons = (
    <DialogButtons action={account ? 'Save' : 'Add'} busy={submit.isPending} onClose={onClose} />
  );
  return (
    <Form submit={submit} buttons={buttons}>
      {account?.failure && <Notice tone="warning">{account.failure}</Notice>}
      {account?.leases.some(({ inCall }) => inCall) && (
        <Notice>This account is in a call. A change waits for the call to end.</Notice>
      )}
      <div className="columns">
        <TextField label="Username" autoFocus {...login.bind('username')} />
        <TextField
          label="Password"
          type="password"
          autoComplete="new-password"
          placeholder={account && 'Unchanged'}
          {...login.bind('password')}
        />
      </div>
      <LineFields draft={line}>
        <TextField label="Authentication name" placeholder="The username" {...login.bind('authUsername')} />
      </LineFields>
    </Form>
  );
}

export function AddAccountDialog({ onClose }: { onClose: () => void }): ReactNode {
  return (
    <Dialog title="Add an account" wide onClose={onClose}>
      <AccountForm onClose={onClose} />
    </Dialog>
  );
}

export function EditAccountDialog({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const query = useApi('getAccount', { id });
  return (
    <Dialog title={`Account ${query.data?.username ?? ''}`} wide onClose={onClose}>
      <Loaded query={query}>{(account) => <AccountForm account={account} onClose={onClose} />}</Loaded>
    </Dialog>
  );
}
