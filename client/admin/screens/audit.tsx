import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries.js';
import { capitalised } from '../ui/format.js';
import { Page, Panel } from '../ui/page.js';
import { Pager, usePageQuery } from '../ui/pager.js';
import { Empty, Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';

export function AuditScreen(): ReactNode {
  const entries = useApi('listAudit', { query: usePageQuery() });
  return (
    <Page title="Audit log" about="Who changed what, newest first.">
      <Panel>
        <Loaded query={entries}>
          {(page) => (
            <>
              <Table
                label="Audit log"
                rows={page.items}
                columns={{
                  Action: ({ action, detail }) => (
                    <>
                      <strong>{capitalised(action)}</strong>
                      <small>{detail}</small>
                    </>
                  ),
                  By: ({ actor, address }) => (
                    <>
                      {capitalised(actor)}
                      <small>{address}</small>
                    </>
                  ),
                  Time: ({ at }) => <Time at={at} />,
                }}
                empty={<Empty icon={ScrollText} title="Nothing has been changed yet" />}
              />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
