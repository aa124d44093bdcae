import { PhoneIncoming, PhoneOff, PhoneOutgoing } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { isOver } from '../../../../protocol/call.js';
import type { CallRecord } from '../../../../protocol/history.js';
import { parseTarget } from '../../../../protocol/targets.js';
import { durationText } from '../../../sdk/wording.js';
import { request } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { Badge } from '../../ui/page.js';
import { Table } from '../../ui/table.js';
import { Elapsed, Time } from '../../ui/time.js';
import { shortPath } from '../menus/menu-path.js';
import { callStates, causeTexts } from './wording.js';

export function partiesOf({ from, to, destination, menu, address }: CallRecord): string {
  const target = parseTarget(to);
  const called =
    target?.kind === 'menu'
      ? (menu?.name ?? `the menu ${target.id}`)
      : target?.kind === 'group'
        ? `the ring group ${target.id}`
        : to;
  // A visitor who calls a menu has no line, and so no number.
  return `${from || (address && menu ? 'A visitor' : 'Unknown')} to ${called || destination || 'unknown'}`;
}

export function StateBadge({ call }: { call: CallRecord }): ReactNode {
  const [text, tone] = callStates[call.state];
  return <Badge tone={tone}>{text}</Badge>;
}

export function TalkTime({ call: { answeredAt, endedAt } }: { call: CallRecord }): ReactNode {
  if (!answeredAt) return <span className="soft">None</span>;
  return endedAt ? (
    durationText(Date.parse(endedAt) - Date.parse(answeredAt))
  ) : (
    <Elapsed since={answeredAt} />
  );
}

export function HangUpButton({ call }: { call: CallRecord }): ReactNode {
  const { ask } = useFeedback();
  if (isOver(call.state)) return null;
  const question = {
    title: 'Hang up this call?',
    text: `The call from ${partiesOf(call)} ends at once for both parties.`,
    action: 'Hang up',
    run: () => request('hangUpCall', { id: call.id }),
    done: 'The call has ended',
  };
  return (
    <Button icon={PhoneOff} aria-label={`Hang up ${partiesOf(call)}`} onClick={() => ask(question)}>
      Hang up
    </Button>
  );
}

export function CallTable(props: { label: string; calls: CallRecord[]; empty: ReactNode }): ReactNode {
  const { label, calls, empty } = props;
  return (
    <Table
      label={label}
      rows={calls}
      columns={{
        Call: (call) => {
          const Icon = call.direction === 'in' ? PhoneIncoming : PhoneOutgoing;
          return (
            <div className="with-icon">
              <Icon
                className="icon"
                role="img"
                aria-label={call.direction === 'in' ? 'Incoming' : 'Outgoing'}
              />
              <div>
                <Link to={`/calls/${call.id}`}>{partiesOf(call)}</Link>
                <small>{call.to && call.destination}</small>
                {call.menu && <small>{shortPath(call.menu)}</small>}
              </div>
            </div>
          );
        },
        State: (call) => (
          <>
            <StateBadge call={call} />
            {call.cause && !['local', 'remote'].includes(call.cause) && (
              <small>{causeTexts[call.cause]}</small>
            )}
          </>
        ),
        Site: ({ site }) => site || <span className="soft">None</span>,
        Started: ({ startedAt }) => <Time at={startedAt} />,
        'Talk time': (call) => <TalkTime call={call} />,
      }}
      actions={calls.some(({ state }) => !isOver(state)) ? (call) => <HangUpButton call={call} /> : undefined}
      empty={empty}
    />
  );
}
