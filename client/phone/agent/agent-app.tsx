import { useState, useSyncExternalStore, type ReactNode } from 'react';
import { liveCall } from '../../sdk/index.js';
import { AudioSettings } from '../audio-settings.js';
import { Button } from '../button.js';
import { Controls } from '../controls.js';
import { Display } from '../display.js';
import { Keypad } from '../keypad.js';
import { usePhone } from '../use-phone.js';
import type { AgentPhone } from './agent-phone.js';
import { ResultForm } from './result-form.js';
import { Standby, standbyStatus } from './standby.js';

type Panel = 'keys' | 'settings';

export function AgentApp({ phone }: { phone: AgentPhone }): ReactNode {
  const { snapshot, t } = usePhone();
  const desk = useSyncExternalStore(phone.subscribeToDesk, phone.getDesk);
  const [panel, setPanel] = useState<Panel>();
  const { agent, microphoneProblem, refusal } = desk;
  const call = liveCall(snapshot);
  const online = snapshot.link.state === 'open';
  const contact = agent?.contact;
  const name = agent?.campaign.name ?? 'Ringdown';
  const toggle = (own: Panel) => ({
    'aria-expanded': panel === own,
    onClick: () => {
      phone.stopAudioTest();
      setPanel(panel === own ? undefined : own);
    },
  });
  const ready = () => void phone.goReady();

  return (
    <main className="page agent">
      <title>{`${call ? call.peer.number : standbyStatus(desk, snapshot, t).text} – ${name}`}</title>
      <div className="card phone">
        <header className="header">
          <div>
            <h1>{name}</h1>
            <p className="line" data-line={online ? agent?.wantsCalls && 'ready' : 'offline'}>
              {agent ? <bdi>{agent.name}</bdi> : 'Not signed in'}
            </p>
          </div>
          {call && <Button look="bare" icon="keys" label={t('label.keypad')} {...toggle('keys')} />}
          <Button look="bare" icon="settings" label={t('label.audio-settings')} {...toggle('settings')} />
        </header>
        {call ? <Display /> : <Standby desk={desk} />}
        {!call && microphoneProblem && (
          <p className="alert" role="alert">
            {t(`microphone.${microphoneProblem}`)}
          </p>
        )}
        {call && contact?.note && (
          <p className="note" dir="auto" data-testid="note">
            {contact.note}
          </p>
        )}
        {panel === 'settings' && <AudioSettings />}
        {panel === 'keys' && call && <Keypad onKey={(key) => phone.press(key)} />}
        {call && call.state !== 'incoming' && <Controls onCall={ready} />}
        {agent && call && (
          <label className="tick">
            <input
              type="checkbox"
              checked={!agent.wantsCalls}
              disabled={!online}
              onChange={({ target }) => (target.checked ? phone.pause() : ready())}
            />
            Pause after this call
          </label>
        )}
        {agent && !call && (
          // "Hang up" has just been here, and a double click on it must change nothing.
          <div className="row" onClickCapture={(event) => event.detail > 1 && event.stopPropagation()}>
            {agent.wantsCalls && (
              <Button icon="hold" label="Pause" disabled={!online} onClick={() => phone.pause()} />
            )}
            {(!agent.wantsCalls || agent.state === 'wrap-up') && (
              <Button look="go" icon="resume" label="Ready" disabled={!online} onClick={ready} />
            )}
          </div>
        )}
      </div>
      {contact && (
        <ResultForm
          key={contact.callId}
          contact={contact}
          results={agent.campaign.results}
          live={call !== undefined}
          refusal={refusal}
          onRecord={(result) => phone.record(contact.callId, result)}
        />
      )}
    </main>
  );
}
