import { Download, ListPlus, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { contactOutcomes, type CampaignView, type Contact } from '../../../../protocol/campaigns.js';
import { durationText } from '../../../sdk/wording.js';
import { urlOf } from '../../api/client.js';
import { useApi } from '../../api/queries.js';
import { SelectFilter, TextFilter } from '../../ui/filters.js';
import { counted } from '../../ui/format.js';
import { Panel } from '../../ui/page.js';
import { Pager, usePageQuery } from '../../ui/pager.js';
import { useParamState } from '../../ui/params.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Time } from '../../ui/time.js';
import { detailText, outcomeNames, StateBadge } from './wording.js';

const columns: Record<string, (contact: Contact) => ReactNode> = {
  Contact: ({ number, note, message }) => (
    <>
      <strong>{number}</strong>
      <small className="clamped">{note}</small>
      <small className="clamped">{message}</small>
    </>
  ),
  Outcome: ({ outcome, detail, nextAttemptAt }) => (
    <>
      <StateBadge of={outcomeNames[outcome]} />
      <small>{detailText(detail)}</small>
      {nextAttemptAt && (
        <small>
          Next try <Time at={nextAttemptAt} />
        </small>
      )}
    </>
  ),
  'Last call': ({ attempts, lastAttemptAt, callId, talkSeconds }) => {
    if (!lastAttemptAt) return <span className="soft">None</span>;
    const time = <Time at={lastAttemptAt} />;
    return (
      <>
        {callId ? <Link to={`/calls/${callId}`}>{time}</Link> : time}
        <small>
          {counted(attempts, 'attempt')}
          {talkSeconds ? `, ${durationText(1000 * talkSeconds)}` : ''}
        </small>
      </>
    );
  },
};

const agentColumns: typeof columns = {
  ...columns,
  Agent: ({ agent }) => agent,
  Result: ({ result, comment }) => (
    <>
      {result}
      <small>{comment}</small>
    </>
  ),
};

export function ContactsTab({ campaign: { id, mode } }: { campaign: CampaignView }): ReactNode {
  const { get, oneOf } = useParamState();
  const filter = { search: get('search'), outcome: oneOf('outcome', contactOutcomes) };
  const contacts = useApi('listContacts', { id, query: { ...filter, ...usePageQuery() } });
  const clear = <Link to={`/campaigns/${id}/contacts`}>Clear the filters</Link>;
  const empty =
    filter.search || filter.outcome ? (
      <Empty icon={SearchX} title="No contact matches" action={clear} />
    ) : (
      <Empty icon={ListPlus} title="No contacts yet" />
    );
  return (
    <Panel
      title="Contacts"
      actions={
        <a className="button plain" href={urlOf('exportContacts', { id, query: filter })} download>
          <Download className="icon" aria-hidden />
          Export CSV
        </a>
      }
    >
      <div className="filters" role="search">
        <TextFilter label="Search" name="search" type="search" placeholder="Number" />
        <SelectFilter
          label="Outcome"
          name="outcome"
          options={contactOutcomes.map((outcome) => [outcome, outcomeNames[outcome][0]])}
        />
      </div>
      <Loaded query={contacts}>
        {(page) => (
          <>
            <Table
              label="Contacts"
              rows={page.items}
              columns={mode === 'message' ? columns : agentColumns}
              empty={empty}
            />
            <Pager page={page} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
