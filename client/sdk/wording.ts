import { isOver, type CallState, type Cause, type Outcome, type Peer } from '../../protocol/call.js';
import { liveCall, type AudioTestState, type Call, type Snapshot } from './snapshot.js';
import type { Translate } from './texts.js';

export interface Status {
  state: CallState | 'connecting' | 'waiting' | 'ready' | 'reconnecting' | 'offline';
  text: string;
}

/** What is happening, in one state and one sentence. An outcome stays, whatever the line does. */
export function statusOf(snapshot: Snapshot, t: Translate): Status {
  const { call, link } = snapshot;
  if (!call) return lineStatusOf(snapshot, t);
  const { state } = call;
  if (isOver(state)) {
    return {
      state,
      text: call.problem ? t(`microphone.${call.problem}`) : endingText({ ...call, state }, t),
    };
  }
  if (link.state !== 'open') return { state: 'reconnecting', text: t('line.reconnecting') };
  if (snapshot.restoringAudio) return { state, text: t('call.restoring-audio') };
  if (call.transferring) return { state, text: t('call.transferring') };
  if (state === 'setup' && call.direction === 'in') return { state, text: t('call.answering') };
  return { state, text: t(`call.${state}`) };
}

export function lineStatusOf({ link, line }: Snapshot, t: Translate): Status {
  if (link.state === 'offline') {
    const { reason } = link;
    const isPage = reason === 'insecure' || reason === 'unsupported';
    return { state: 'offline', text: t(isPage ? `microphone.${reason}` : `offline.${reason}`) };
  }
  if (link.state !== 'open') return { state: link.state, text: t(`line.${link.state}`) };
  if (line?.state === 'waiting') {
    return { state: 'waiting', text: t(`line.${line.reason}`, { position: line.position }) };
  }
  const state = line?.state ?? 'connecting';
  return { state, text: t(`line.${state}`) };
}

export function endingText(
  { state, cause, direction }: { state: Outcome; cause?: Cause; direction?: Call['direction'] },
  t: Translate,
): string {
  if (direction === 'in') {
    if (state === 'rejected' && cause === 'local') return t('outcome.declined');
    if ((state === 'cancelled' && cause === 'remote') || cause === 'no-answer') return t('outcome.missed');
  }
  return cause && cause !== 'local' && cause !== 'remote' ? t(`cause.${cause}`) : t(`outcome.${state}`);
}

/** Something wrong that the status does not say. */
export function alertOf(snapshot: Snapshot, t: Translate): string | undefined {
  const { notice, microphoneProblem } = snapshot;
  if (notice) return t(`notice.${notice.action}`, { reason: endingText(notice.ending, t) });
  return microphoneProblem && liveCall(snapshot) ? t(`microphone.${microphoneProblem}`) : undefined;
}

/** The click that the visitor has to be asked for, to be passed to `tap()`. */
export function tapOf(snapshot: Snapshot): Snapshot['tap'] {
  const call = liveCall(snapshot);
  const needsMicrophone = call && call.state !== 'incoming' && snapshot.microphoneProblem;
  return snapshot.tap ?? (needsMicrophone ? 'continue' : undefined);
}

export function audioTestText(state: AudioTestState, t: Translate): string {
  switch (state) {
    case 'insecure':
    case 'unsupported':
    case 'refused':
    case 'missing':
    case 'busy':
      return t(`microphone.${state}`);
    default:
      return t(`test.${state}`);
  }
}

export function peerText({ name, number }: Peer, t: Translate): string {
  return name || number || t('call.withheld');
}

/** `1:05`, or `1:01:05` from an hour on. */
export function durationText(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  const pad = (value: number) => String(value % 60).padStart(2, '0');
  return minutes < 60
    ? `${minutes}:${pad(seconds)}`
    : `${Math.floor(minutes / 60)}:${pad(minutes)}:${pad(seconds)}`;
}
