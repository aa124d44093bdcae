import { Phone } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, Navigate, useLocation } from 'react-router';
import type { LineCounts } from '../../../../protocol/pools.js';
import { useApi } from '../../api/queries.js';
import { counted, formatCount } from '../../ui/format.js';
import { Page, Panel } from '../../ui/page.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { CallTable } from '../calls/call-table.js';
import { Charts } from './charts.js';
import { Gateways } from './gateways.js';

const liveCallsShown = 20;

function Tiles({ free, leased, failing, starting, waiting }: LineCounts): ReactNode {
  const tiles = [
    {
      label: 'Lines free',
      count: free,
      to: '/pools',
      note: starting > 0 && `${formatCount(starting)} registering`,
    },
    { label: 'Lines leased', count: leased, to: '/accounts?leased=yes' },
    { label: 'Lines failing', count: failing, to: '/accounts?registration=failed', tone: 'bad' },
    { label: 'Visitors waiting', count: waiting, to: '/pools', tone: 'warning' },
  ];
  return (
    <ul className="tiles">
      {tiles.map(({ label, count, to, tone, note }) => (
        <li key={label}>
          <Link to={to} className="panel" data-tone={count > 0 ? tone : undefined}>
            <span>{label}</span> <strong>{formatCount(count)}</strong> {note && <small>{note}</small>}
          </Link>
        </li>
      ))}
    </ul>
  );
}

export function OverviewScreen(): ReactNode {
  const overview = useApi('getOverview', {});
  const guideOpen = useApi('getSettings', {}).data?.guideDone === false;
  const justSetUp = useLocation().state === 'set-up';
  if (guideOpen && justSetUp) return <Navigate to="/guide" replace />;
  return (
    <Page title="Overview">
      {guideOpen && (
        <Notice action={<Link to="/guide">Open the guide</Link>}>
          Four short steps lead from your PBX to a call button on your website.
        </Notice>
      )}
      <Loaded query={overview}>
        {({ missing, practice, lines, calls }) => (
          <>
            {missing.length > 0 && (
              <Notice tone="bad">The gateway cannot carry calls. {missing.join(' ')}</Notice>
            )}
            <Tiles {...lines} />
            {practice && <small>The practice PBX is running, and its lines are counted here.</small>}
            <Panel
              title="Live calls"
              actions={
                calls.length > liveCallsShown && (
                  <Link to="/calls?state=live">All {counted(calls.length, 'call')}</Link>
                )
              }
            >
              <CallTable
                label="Live calls"
                calls={calls.slice(0, liveCallsShown)}
                empty={<Empty icon={Phone} title="No call is under way" />}
              />
            </Panel>
          </>
        )}
      </Loaded>
      <Gateways />
      <Charts />
    </Page>
  );
}
