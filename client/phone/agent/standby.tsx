import type { ReactNode } from 'react';
import { durationText, endingText, lineStatusOf, type Snapshot, type Translate } from '../../sdk/index.js';
import { usePhone, usePolled } from '../use-phone.js';
import type { Desk } from './agent-phone.js';

const campaignNotes = {
  draft: 'The campaign has not started yet.',
  paused: 'The campaign is paused.',
  finished: 'The campaign has finished.',
  running: undefined,
};

export function standbyStatus(
  { agent }: Desk,
  snapshot: Snapshot,
  t: Translate,
): { state: string; text: string } {
  if (!agent || snapshot.link.state !== 'open') return lineStatusOf(snapshot, t);
  if (agent.state === 'wrap-up') return { state: 'wrap-up', text: 'Wrapping up' };
  return agent.wantsCalls
    ? { state: 'ready', text: 'Waiting for a call' }
    : { state: 'paused', text: 'Paused' };
}

function Countdown({ to }: { to: number }): ReactNode {
  const now = usePolled(Date.now, 250);
  return (
    <span className="timer" role="timer">
      {durationText(to - now + 999)}
    </span>
  );
}

/** What the display shows between calls. */
export function Standby({ desk }: { desk: Desk }): ReactNode {
  const { snapshot, t } = usePhone();
  const { state, text } = standbyStatus(desk, snapshot, t);
  const { call } = snapshot;
  const hint = state === 'ready' ? 'It connects at once, with no ringing.' : 'Press Ready to take calls.';
  const campaign = state === 'ready' || state === 'paused' ? desk.agent?.campaign : undefined;
  return (
    <>
      <div className="display">
        <div className="status-row">
          <p role="status" data-state={state}>
            {text}
          </p>
          {state === 'wrap-up' && desk.wrapUpEndsAt && <Countdown to={desk.wrapUpEndsAt} />}
        </div>
        {campaign && <p className="detail">{campaignNotes[campaign.state] ?? hint}</p>}
      </div>
      {call?.state === 'error' && state === 'paused' && (
        <p className="alert" role="alert">
          {endingText({ ...call, state: 'error' }, t)}
        </p>
      )}
    </>
  );
}
