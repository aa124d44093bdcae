import type { ReactNode } from 'react';
import {
  alertOf,
  durationText,
  lineStatusOf,
  liveCall,
  peerText,
  statusOf,
  tapOf,
  type QualityReading,
} from '../sdk/index.js';
import { Button } from './button.js';
import { usePhone, usePolled } from './use-phone.js';

export function Display(): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const { call, quality, receivedDigits } = snapshot;
  const live = liveCall(snapshot);
  const status = statusOf(snapshot, t);
  const line = lineStatusOf(snapshot, t);
  const alert = alertOf(snapshot, t);
  const tap = tapOf(snapshot);

  return (
    <>
      <div className="display">
        {call && (
          <p className="peer" data-testid="peer">
            <bdi>{peerText(call.peer, t)}</bdi>
            {call.peer.name && call.peer.name !== call.peer.number && <small> {call.peer.number}</small>}
          </p>
        )}
        <div className="status-row">
          <p role="status" data-state={status.state}>
            {status.text}
          </p>
          {call?.answeredAt !== undefined && <CallTimer from={call.answeredAt} to={call.endedAt} />}
        </div>
        {call && !live && line.state !== 'ready' && <p className="detail">{line.text}</p>}
        {live?.waiting && (
          <p className="detail">{t('call.waiting-party', { party: peerText(live.waiting, t) })}</p>
        )}
        {call && receivedDigits && (
          <p className="detail">
            {t('call.received-digits')} <strong data-testid="received-digits">{receivedDigits}</strong>
          </p>
        )}
        {quality && <QualityIndicator quality={quality} />}
      </div>
      {alert && (
        <p className="alert" role="alert">
          {alert}
        </p>
      )}
      {tap && <Button look="go" icon="speaker" label={t(`label.tap-${tap}`)} onClick={() => phone.tap()} />}
    </>
  );
}

function CallTimer({ from, to }: { from: number; to?: number }): ReactNode {
  const now = usePolled(Date.now, 250);
  return (
    <span className="timer" role="timer" data-testid="timer">
      {durationText((to ?? now) - from)}
    </span>
  );
}

function QualityIndicator({ quality }: { quality: QualityReading }): ReactNode {
  const { t } = usePhone();
  const [warning] = quality.warnings;
  return (
    <p className="quality" data-testid="quality" data-quality={warning ? 'poor' : 'good'}>
      <strong>{t(`quality.${warning ?? 'good'}`)}</strong>{' '}
      <small>
        {t('quality.figures', {
          loss: quality.lossPercent.toFixed(1),
          jitter: Math.round(quality.jitterMs),
          roundTrip: Math.round(quality.roundTripMs),
          mos: quality.mos.toFixed(1),
        })}
      </small>
    </p>
  );
}
