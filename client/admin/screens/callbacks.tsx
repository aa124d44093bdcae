import { Check, PhoneIncoming, Trash2, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Callback } from '../../../protocol/widget.js';
import { request } from '../api/client.js';
import { useApi } from '../api/queries.js';
import { Button, IconButton } from '../ui/button.js';
import { useFeedback } from '../ui/feedback.js';
import { Segments } from '../ui/filters.js';
import { Page, Panel } from '../ui/page.js';
import { Pager, usePageQuery } from '../ui/pager.js';
import { useParamState } from '../ui/params.js';
import { Empty, Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';

const reasons = {
  closed: 'The site was closed',
  'no-line': 'No line was free',
  'no-answer': 'Nobody answered',
};

function Actions({ id, number, done }: Callback): ReactNode {
  const { ask, attempt } = useFeedback();
  const verb = done ? 'Reopen' : 'Mark done';
  const toggle = () =>
    attempt(
      request('changeCallback', { id, body: { done: !done } }),
      `${number} is ${done ? 'open again' : 'done'}`,
    );
  const remove = () =>
    ask({
      title: `Delete the request of ${number}?`,
      text: 'The number and the name are removed for good.',
      action: 'Delete',
      run: () => request('deleteCallback', { id }),
      done: 'Deleted the request',
    });
  return (
    <>
      <Button icon={done ? Undo2 : Check} aria-label={`${verb} ${number}`} onClick={toggle}>
        {verb}
      </Button>
      <IconButton label={`Delete ${number}`} icon={Trash2} onClick={remove} />
    </>
  );
}

export function CallbacksScreen(): ReactNode {
  const { oneOf, filter } = useParamState();
  const show = oneOf('show', ['open', 'done']) ?? 'open';
  const callbacks = useApi('listCallbacks', { query: { done: show === 'done', ...usePageQuery() } });
  return (
    <Page
      title="Call-backs"
      about="Numbers that visitors left when they could not get through."
      actions={
        <Segments
          label="Show"
          options={{ open: 'Open', done: 'Done' }}
          value={show}
          onChange={(value) => filter({ show: value })}
        />
      }
    >
      <Panel>
        <Loaded query={callbacks}>
          {(page) => (
            <>
              <Table
                label="Call-back requests"
                rows={page.items}
                columns={{
                  Visitor: ({ number, name, user }) => (
                    <>
                      <a href={`tel:${number}`}>{number}</a>
                      <small>{name}</small>
                      <small>{user}</small>
                    </>
                  ),
                  Reason: ({ reason, destination }) => (
                    <>
                      {reasons[reason]}
                      {destination && <small>Wanted {destination}</small>}
                    </>
                  ),
                  Site: ({ site, page }) => (
                    <>
                      {site}
                      <small>{page}</small>
                    </>
                  ),
                  Asked: ({ createdAt }) => <Time at={createdAt} />,
                }}
                actions={(callback) => <Actions {...callback} />}
                empty={
                  <Empty
                    icon={PhoneIncoming}
                    title={show === 'open' ? 'Nobody waits for a call' : 'No request is marked done'}
                  />
                }
              />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
