import { ArrowLeftRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useParams } from 'react-router';
import { isOver } from '../../../../protocol/call.js';
import type { CallRecord } from '../../../../protocol/history.js';
import { useApi } from '../../api/queries.js';
import { formatMs } from '../../ui/format.js';
import { Badge, Facts, Page, Panel } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Time } from '../../ui/time.js';
import { MenuPath } from '../menus/menu-path.js';
import { CallRecordings } from '../recordings/recordings.js';
import { HangUpButton, partiesOf, StateBadge, TalkTime } from './call-table.js';
import { Ladder } from './ladder.js';
import { causeTexts } from './wording.js';

function SetupTimes({ setup = {} }: CallRecord): ReactNode {
  const stages = Object.entries({
    'Browser audio connected': setup.audioMs,
    Ringing: setup.ringingMs,
    Answered: setup.answerMs,
  }).filter((stage): stage is [string, number] => stage[1] !== undefined);
  if (stages.length === 0) return <p className="soft">The call reached no stage of its set-up.</p>;
  const longest = Math.max(1, ...stages.map(([, ms]) => ms));
  return (
    <ul className="stages">
      {stages.map(([name, ms]) => (
        <li key={name}>
          {name} <strong>{formatMs(ms)}</strong>
          <i style={{ width: `${(100 * ms) / longest}%` }} />
        </li>
      ))}
    </ul>
  );
}

function Rating({ mos }: { mos: number }): ReactNode {
  if (mos >= 4) return <Badge tone="good">Good</Badge>;
  return mos >= 3.5 ? <Badge tone="warning">Fair</Badge> : <Badge tone="bad">Poor</Badge>;
}

function Quality({ quality, state }: CallRecord): ReactNode {
  if (!quality) {
    return (
      <p className="soft">
        {isOver(state)
          ? 'Nothing was measured. That takes a browser in the call, and some seconds of audio.'
          : 'Nothing has been measured yet.'}
      </p>
    );
  }
  return (
    <Facts
      facts={{
        'Estimated MOS': (
          <>
            {quality.mos.toFixed(1)} <Rating mos={quality.mos} />
          </>
        ),
        'Packet loss': `${quality.lossPercent.toFixed(1)}%`,
        Jitter: formatMs(quality.jitterMs),
        'Round trip': formatMs(quality.roundTripMs),
      }}
    />
  );
}

export function CallScreen(): ReactNode {
  const query = useApi('getCall', { id: useParams().id ?? '' });
  return (
    <Page
      title={query.data ? partiesOf(query.data) : 'Call'}
      parent={{ to: '/calls', label: 'History' }}
      actions={query.data && <HangUpButton call={query.data} />}
    >
      <Loaded query={query}>
        {(call) => (
          <>
            <Panel>
              <Facts
                facts={{
                  State: <StateBadge call={call} />,
                  Cause: call.cause && causeTexts[call.cause],
                  'SIP status': call.status,
                  Direction: call.direction === 'in' ? 'Incoming' : 'Outgoing',
                  Started: <Time at={call.startedAt} />,
                  'Talk time': <TalkTime call={call} />,
                  Site: call.site && <Link to={`/sites/${call.site}`}>{call.site}</Link>,
                  Destination: call.destination,
                  "Visitor's address": call.address,
                  User: call.user,
                  Page: call.page,
                  Gateway: call.gateway,
                }}
              />
            </Panel>
            {call.menu && <MenuPath {...call.menu} />}
            <CallRecordings callId={call.id} />
            <div className="halves">
              <Panel title="Set-up times" about="From the start of the call.">
                <SetupTimes {...call} />
              </Panel>
              <Panel title="Quality" about="Averages, as the browser measured them.">
                <Quality {...call} />
              </Panel>
            </div>
            <Panel title="SIP messages" about="Choose one to read it. Credentials and keys are removed.">
              {call.sip.length > 0 ? (
                <Ladder messages={call.sip} startedAt={call.startedAt} />
              ) : (
                <Empty icon={ArrowLeftRight} title="No SIP message passed for this call" />
              )}
            </Panel>
          </>
        )}
      </Loaded>
    </Page>
  );
}
