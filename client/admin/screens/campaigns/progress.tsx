import { Headset, ListPlus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { CampaignProgress, CampaignView } from '../../../../protocol/campaigns.js';
import { useApi } from '../../api/queries.js';
import { counted, formatCount } from '../../ui/format.js';
import { Panel } from '../../ui/page.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Elapsed, Time } from '../../ui/time.js';
import { doneText, OutcomeBar, shownOutcomes } from './outcome-bar.js';
import { agentStateNames, detailText, outcomeNames, StateBadge, waitTexts } from './wording.js';

interface Props {
  campaign: CampaignView;
  progress: CampaignProgress;
}

function Tiles({ campaign: { mode, maxCalls, abandonLimitPercent }, progress }: Props): ReactNode {
  const { remaining, calls, answered, abandoned, abandonedPercent } = progress;
  const limit = mode === 'predictive' ? `, limit ${abandonLimitPercent}%` : '';
  const tiles = [
    {
      label: 'Remaining',
      figure: formatCount(remaining),
      note: `of ${counted(progress.contacts, 'contact')}`,
    },
    {
      label: 'Ringing',
      figure: formatCount(calls.ringing),
      note: `${counted(maxCalls, 'call')} at once at most`,
    },
    {
      label: mode === 'message' ? 'Listening' : 'Talking',
      figure: formatCount(calls.talking),
      note: mode === 'message' ? '' : `${formatCount(calls.waiting)} waiting for an agent`,
    },
    mode === 'message'
      ? { label: 'Answered', figure: formatCount(answered), note: '' }
      : {
          label: 'Abandonment',
          figure: `${abandonedPercent.toFixed(1)}%`,
          note: `${formatCount(abandoned)} of ${formatCount(answered)} answered${limit}`,
          tone: abandonedPercent > abandonLimitPercent ? 'bad' : undefined,
        },
  ];
  return (
    <ul className="tiles still" aria-label="Figures">
      {tiles.map(({ label, figure, note, tone }) => (
        <li key={label} className="panel" data-tone={tone}>
          <span>{label}</span> <strong>{figure}</strong> <small>{note}</small>
        </li>
      ))}
    </ul>
  );
}

function Outcomes({ campaign: { id }, progress }: Props): ReactNode {
  return (
    <Panel title="Outcomes" about={doneText(progress)}>
      <OutcomeBar counts={progress} />
      <ul className="outcomes" aria-label="Outcomes">
        {shownOutcomes(progress).map((outcome) => (
          <li key={outcome}>
            <Link to={`/campaigns/${id}/contacts?outcome=${outcome}`}>
              <i data-outcome={outcome} />
              {outcomeNames[outcome][0]} <strong>{formatCount(progress.outcomes[outcome])}</strong>
            </Link>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function Agents({ campaign: { id }, progress }: Props): ReactNode {
  return (
    <Panel title="Agents">
      <Table
        label="Agents"
        rows={progress.agents}
        columns={{
          Agent: ({ name, kind }) => (
            <>
              <strong>{name}</strong>
              <small>{kind === 'phone' ? 'Phone' : 'Browser'}</small>
            </>
          ),
          State: ({ state, missed }) => (
            <>
              <StateBadge of={agentStateNames[state]} />
              {missed && <small>Last call: {detailText(missed)}</small>}
            </>
          ),
          For: ({ since }) => since && <Elapsed since={since} />,
          Contact: ({ contact }) => contact,
        }}
        empty={
          <Empty icon={Headset} title="No agents yet">
            <Link to={`/campaigns/${id}/agents`}>Make a link</Link> for each who works in a browser, or list
            their phones in the <Link to={`/campaigns/${id}/settings`}>settings</Link>.
          </Empty>
        }
      />
    </Panel>
  );
}

export function ProgressTab({ campaign }: { campaign: CampaignView }): ReactNode {
  const query = useApi('getCampaignProgress', { id: campaign.id });
  return (
    <Loaded query={query}>
      {(progress) => (
        <>
          {progress.contacts === 0 ? (
            <Panel>
              <Empty icon={ListPlus} title="Nobody to call yet">
                Upload a list. The plainest has a line such as <code>+12025550142;Your order is ready.</code>{' '}
                for each contact.
              </Empty>
            </Panel>
          ) : (
            <>
              <Tiles campaign={campaign} progress={progress} />
              <Outcomes campaign={campaign} progress={progress} />
            </>
          )}
          {campaign.mode !== 'message' && <Agents campaign={campaign} progress={progress} />}
          {/* Last, since it comes and goes with each call and would move all that is below it. */}
          {progress.waitingFor && (
            <Notice>
              {waitTexts[progress.waitingFor]}
              {progress.waitingUntil && (
                <>
                  {' '}
                  No call before <Time at={progress.waitingUntil} />.
                </>
              )}
            </Notice>
          )}
        </>
      )}
    </Loaded>
  );
}
