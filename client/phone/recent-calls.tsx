import type { ReactNode } from 'react';
import {
  canCall,
  durationText,
  endingText,
  liveCall,
  peerText,
  statusOf,
  type LoggedCall,
} from '../sdk/index.js';
import { Button } from './button.js';
import { Icon } from './icon.js';
import { usePhone } from './use-phone.js';

interface Props {
  onDial: (number: string) => void;
}

const timeOfDay = (at: number) => new Date(at).toLocaleTimeString();

function when(at: number): string {
  const date = new Date(at);
  return date.toDateString() === new Date().toDateString()
    ? date.toLocaleTimeString([], { timeStyle: 'short' })
    : date.toLocaleDateString([], { month: 'short', day: 'numeric' });
}

export function RecentCalls({ onDial }: Props): ReactNode {
  const { phone, snapshot, t } = usePhone();
  if (snapshot.recentCalls.length === 0) return <p className="detail empty">{t('log.empty')}</p>;
  return (
    <div className="recent">
      <ul data-testid="recent-calls">
        {snapshot.recentCalls.map((call) => (
          <Entry key={call.id} call={call} onDial={onDial} />
        ))}
      </ul>
      <Button label={t('log.clear')} onClick={() => phone.clearRecentCalls()} />
    </div>
  );
}

function Entry({ call, onDial }: Props & { call: LoggedCall }): ReactNode {
  const { snapshot, t } = usePhone();
  const { peer, direction, ending, answeredAt } = call;
  const unfinished = liveCall(snapshot)?.id === call.id ? statusOf(snapshot, t).text : t('log.unfinished');
  const result = ending ? endingText({ ...ending, direction }, t) : unfinished;

  return (
    <li>
      <details>
        <summary>
          <span role="img" aria-label={t(`log.${direction}`)}>
            <Icon name={direction} />
          </span>
          <span className="who">
            <bdi>{peerText(peer, t)}</bdi>{' '}
            <small>
              {result}
              {ending && answeredAt !== undefined && ` · ${durationText(ending.at - answeredAt)}`}
            </small>
          </span>
          <time>{when(call.startedAt)}</time>
        </summary>
        <ol>
          {call.events.map((event, index) => (
            <li key={index}>
              <time>{timeOfDay(event.at)}</time>{' '}
              {t(`event.${event.kind}`, { party: peerText(event.peer ?? peer, t) })}
            </li>
          ))}
          {ending && (
            <li>
              <time>{timeOfDay(ending.at)}</time> {result}
            </li>
          )}
        </ol>
        {peer.number && (
          <Button
            icon="call"
            label={t('log.dial', { number: peer.number })}
            disabled={!canCall(snapshot)}
            onClick={() => onDial(peer.number)}
          />
        )}
      </details>
    </li>
  );
}
