import { KeyRound, Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { ApiToken } from '../../../protocol/admin.js';
import { request, urlOf } from '../api/client.js';
import { useApi, useChange, whole } from '../api/queries.js';
import { Button } from '../ui/button.js';
import { SecretDialog } from '../ui/copy.js';
import { FormDialog } from '../ui/dialog.js';
import { useDraft } from '../ui/draft.js';
import { useFeedback } from '../ui/feedback.js';
import { TextField } from '../ui/fields.js';
import { Page, Panel } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';

function TokenDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { values, bind } = useDraft({ name: '' });
  const submit = useChange(() => request('addToken', { body: values }));
  if (submit.data) {
    return (
      <SecretDialog title="Your new token" secret={submit.data.secret} onClose={onClose}>
        Send it in the header <code>Authorization: Bearer</code>. It opens the whole API.
      </SecretDialog>
    );
  }
  return (
    <FormDialog title="Make a token" action="Make" submit={submit} onClose={onClose}>
      <TextField label="Name" hint="What will use it. The audit log shows this name." {...bind('name')} />
    </FormDialog>
  );
}

export function TokensScreen(): ReactNode {
  const tokens = useApi('listTokens', whole);
  const [adding, setAdding] = useState(false);
  const { ask } = useFeedback();
  const revoke = ({ id, name }: ApiToken) =>
    ask({
      title: `Revoke ${name}?`,
      text: 'Programs that use this token are refused from now on.',
      action: 'Revoke',
      run: () => request('revokeToken', { id }),
      done: `Revoked ${name}`,
    });
  return (
    <Page
      title="API tokens"
      about={
        <>
          Your programs can do all that this console does. The{' '}
          <a href={urlOf('getOpenApi', {})}>OpenAPI document</a> describes how.
        </>
      }
      actions={
        <Button look="primary" icon={Plus} onClick={() => setAdding(true)}>
          Make a token
        </Button>
      }
    >
      <Panel>
        <Loaded query={tokens}>
          {({ items }) => (
            <Table
              label="API tokens"
              rows={items}
              columns={{
                Name: ({ name }) => <strong>{name}</strong>,
                Made: ({ createdAt }) => <Time at={createdAt} />,
                'Last used': ({ lastUsedAt }) =>
                  lastUsedAt ? <Time at={lastUsedAt} /> : <span className="soft">Never</span>,
              }}
              actions={(token) => (
                <Button aria-label={`Revoke ${token.name}`} onClick={() => revoke(token)}>
                  Revoke
                </Button>
              )}
              empty={
                <Empty icon={KeyRound} title="No tokens yet">
                  Give each program its own, so that you can revoke one and leave the others.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Panel>
      {adding && <TokenDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
