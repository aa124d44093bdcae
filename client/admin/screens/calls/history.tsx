import { Download, History, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { outcomes } from '../../../../protocol/call.js';
import type { CallFilter } from '../../../../protocol/history.js';
import { urlOf } from '../../api/client.js';
import { useApi, whole } from '../../api/queries.js';
import { SelectFilter, TextFilter } from '../../ui/filters.js';
import { Page, Panel } from '../../ui/page.js';
import { Pager, usePageQuery } from '../../ui/pager.js';
import { useParamState } from '../../ui/params.js';
import { Empty, Loaded } from '../../ui/states.js';
import { CallTable } from './call-table.js';
import { callStates } from './wording.js';

/** A time of that day by this browser's clock, in UTC. */
function momentOf(day: string | undefined, time: string): string | undefined {
  const date = new Date(`${day}T${time}`);
  return date.getFullYear() >= 1970 ? date.toISOString() : undefined;
}

export function HistoryScreen(): ReactNode {
  const { get, oneOf } = useParamState();
  const filter: CallFilter = {
    search: get('search'),
    site: get('site'),
    direction: oneOf('direction', ['out', 'in']),
    state: oneOf('state', ['live', ...outcomes]),
    since: momentOf(get('from'), '00:00:00'),
    until: momentOf(get('to'), '23:59:59.999'),
  };
  const calls = useApi('listCalls', { query: { ...filter, ...usePageQuery() } });
  const sites = useApi('listSites', whole).data?.items ?? [];
  const empty = Object.values(filter).some(Boolean) ? (
    <Empty icon={SearchX} title="No call matches" action={<Link to="/calls">Clear the filters</Link>} />
  ) : (
    <Empty icon={History} title="No calls yet" action={<Link to="/guide?step=call">Make a test call</Link>} />
  );
  return (
    <Page
      title="History"
      about="Open a call for its set-up times, quality and SIP messages."
      actions={
        <a className="button plain" href={urlOf('exportCalls', { query: filter })} download>
          <Download className="icon" aria-hidden />
          Export CSV
        </a>
      }
    >
      <Panel>
        <div className="filters" role="search">
          <TextFilter label="Search" name="search" type="search" placeholder="Number" />
          <SelectFilter label="Site" name="site" options={sites.map(({ id }) => [id, id])} />
          <SelectFilter
            label="Direction"
            name="direction"
            options={Object.entries({ out: 'Outgoing', in: 'Incoming' })}
          />
          <SelectFilter
            label="State"
            name="state"
            options={[
              ['live', 'Live'],
              ...outcomes.map((state): [string, string] => [state, callStates[state][0]]),
            ]}
          />
          <TextFilter type="date" label="First day" name="from" />
          <TextFilter type="date" label="Last day" name="to" />
        </div>
        <Loaded query={calls}>
          {(page) => (
            <>
              <CallTable label="Calls" calls={page.items} empty={empty} />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
