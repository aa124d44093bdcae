import type { ReactNode } from 'react';
import type { GatewayView } from '../../../../protocol/gateways.js';
import { useApi } from '../../api/queries.js';
import { formatCount } from '../../ui/format.js';
import { Badge, Panel, type Tone } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Time } from '../../ui/time.js';

const states: Record<GatewayView['state'], [string, Tone]> = {
  ready: ['Ready', 'good'],
  'not-ready': ['Not ready', 'warning'],
  silent: ['Silent', 'bad'],
};

function State({ state, missing }: GatewayView): ReactNode {
  const [text, tone] = states[state];
  const why = state === 'silent' ? 'The others take its accounts unless it answers soon.' : missing.join(' ');
  return (
    <>
      <Badge tone={tone}>{text}</Badge>
      {why && <small>{why}</small>}
    </>
  );
}

const unknown = <span className="soft">Unknown</span>;

function Lines({ state, lines: { free, leased, failing, starting, waiting } }: GatewayView): ReactNode {
  if (state === 'silent') return unknown;
  const others = Object.entries({ failing, registering: starting, waiting }).filter(([, count]) => count > 0);
  return (
    <>
      {formatCount(free)} free, {formatCount(leased)} leased
      <small>{others.map(([word, count]) => `${formatCount(count)} ${word}`).join(', ')}</small>
    </>
  );
}

/** Only on PostgreSQL. A gateway on SQLite is alone, and the rest of the overview is about it. */
export function Gateways(): ReactNode {
  const gateways = useApi('listGateways', {});
  if (gateways.data?.database !== 'postgres') return null;
  return (
    <Panel title="Gateways" about="They share one database. This console shows and controls them all.">
      <Loaded query={gateways}>
        {({ items }) => (
          <Table
            label="Gateways"
            rows={items}
            columns={{
              Gateway: ({ name, answering, engine, version }) => (
                <>
                  <strong>{name}</strong> {answering && <Badge>This one</Badge>}
                  <small>
                    Version {version}, {engine} engine
                  </small>
                </>
              ),
              State: (gateway) => <State {...gateway} />,
              Lines: (gateway) => <Lines {...gateway} />,
              'Live calls': ({ state, calls }) => (state === 'silent' ? unknown : formatCount(calls)),
              Started: ({ startedAt }) => <Time at={startedAt} />,
            }}
          />
        )}
      </Loaded>
    </Panel>
  );
}
