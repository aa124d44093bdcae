import { Pencil, Plus, Send, Trash2, Webhook as WebhookIcon } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { webhookEvents, type Webhook, type WebhookEvent } from '../../../protocol/webhooks.js';
import { request } from '../api/client.js';
import { refresh, useApi, useChange, whole } from '../api/queries.js';
import { Button, IconButton } from '../ui/button.js';
import { SecretDialog } from '../ui/copy.js';
import { FormDialog } from '../ui/dialog.js';
import { useDraft } from '../ui/draft.js';
import { useFeedback } from '../ui/feedback.js';
import { ChoicesField, SwitchField, TextField } from '../ui/fields.js';
import { counted } from '../ui/format.js';
import { Badge, Page, Panel } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';

const eventNames: Record<WebhookEvent, string> = {
  'call.started': 'Call started',
  'call.answered': 'Call answered',
  'call.ended': 'Call ended',
  'callback.requested': 'Call-back requested',
};

function WebhookDialog({ webhook, onClose }: { webhook?: Webhook; onClose: () => void }): ReactNode {
  const saved: Pick<Webhook, 'url' | 'events' | 'enabled'> = webhook ?? {
    url: '',
    events: [...webhookEvents],
    enabled: true,
  };
  const { values, edits, bind } = useDraft(saved);
  const add = useChange(() => request('addWebhook', { body: values }));
  const change = useChange(() => request('changeWebhook', { id: webhook?.id ?? '', body: edits }), onClose);
  if (add.data) {
    return (
      <SecretDialog title="The webhook's secret" secret={add.data.secret} onClose={onClose}>
        Each delivery is signed with it, so that your server can tell that it came from this gateway.
      </SecretDialog>
    );
  }
  return (
    <FormDialog
      title={webhook ? 'Edit the webhook' : 'Add a webhook'}
      action={webhook ? 'Save' : 'Add'}
      submit={webhook ? change : add}
      onClose={onClose}
    >
      <TextField label="URL" type="url" placeholder="https://crm.example.com/ringdown" {...bind('url')} />
      <ChoicesField label="Events" options={eventNames} {...bind('events')} />
      <SwitchField label="Enabled" {...bind('enabled')} />
    </FormDialog>
  );
}

function LastDelivery({ lastDelivery: last, pending }: Webhook): ReactNode {
  return (
    <>
      {last ? (
        <>
          <Badge tone={last.ok ? 'good' : 'bad'}>{last.ok ? 'Delivered' : 'Failed'}</Badge>
          <small>{last.detail}</small>
          <small>
            <Time at={last.at} />
          </small>
        </>
      ) : (
        <span className="soft">None yet</span>
      )}
      {pending > 0 && <small>{counted(pending, 'event')} to retry</small>}
    </>
  );
}

export function WebhooksScreen(): ReactNode {
  const webhooks = useApi('listWebhooks', whole);
  const [editing, setEditing] = useState<{ webhook?: Webhook }>();
  const { ask, attempt, tell } = useFeedback();
  const test = async ({ id }: Webhook) => {
    tell('Sending a test event…');
    const { ok, detail } = await request('testWebhook', { id });
    if (ok) return;
    await refresh();
    throw new Error(`The test event was not delivered: ${detail}`);
  };
  const remove = ({ id, url }: Webhook) =>
    ask({
      title: 'Delete this webhook?',
      text: `${url} gets no more events, including those that wait for a retry.`,
      action: 'Delete',
      run: () => request('deleteWebhook', { id }),
      done: 'Deleted the webhook',
    });
  return (
    <Page
      title="Webhooks"
      about="Signed HTTP requests that tell your own systems about calls."
      actions={
        <Button look="primary" icon={Plus} onClick={() => setEditing({})}>
          Add a webhook
        </Button>
      }
    >
      <Panel>
        <Loaded query={webhooks}>
          {({ items }) => (
            <Table
              label="Webhooks"
              rows={items}
              columns={{
                URL: ({ url, enabled }) => (
                  <>
                    <strong>{url}</strong> {!enabled && <Badge tone="warning">Disabled</Badge>}
                  </>
                ),
                Events: ({ events }) =>
                  events.length === webhookEvents.length
                    ? 'All'
                    : events.map((event) => eventNames[event]).join(', '),
                'Last delivery': (webhook) => <LastDelivery {...webhook} />,
              }}
              actions={(webhook) => (
                <>
                  <IconButton
                    label={`Send a test to ${webhook.url}`}
                    icon={Send}
                    onClick={() => attempt(test(webhook), 'The test event was delivered')}
                  />
                  <IconButton
                    label={`Edit ${webhook.url}`}
                    icon={Pencil}
                    onClick={() => setEditing({ webhook })}
                  />
                  <IconButton label={`Delete ${webhook.url}`} icon={Trash2} onClick={() => remove(webhook)} />
                </>
              )}
              empty={
                <Empty icon={WebhookIcon} title="No webhooks yet">
                  Add one to log calls in a CRM, or to hear of call-back requests in a chat.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Panel>
      {editing && <WebhookDialog {...editing} onClose={() => setEditing(undefined)} />}
    </Page>
  );
}
