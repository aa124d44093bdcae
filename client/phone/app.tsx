import { useState, type ReactNode } from 'react';
import { liveCall, statusOf } from '../sdk/index.js';
import { AudioSettings } from './audio-settings.js';
import { Controls } from './controls.js';
import { Display } from './display.js';
import { Header, type Panel } from './header.js';
import { Keypad } from './keypad.js';
import { NumberField } from './number-field.js';
import './phone.css';
import './panels.css';
import { PracticeNumbers } from './practice-numbers.js';
import { RecentCalls } from './recent-calls.js';
import { useDialling } from './use-dialling.js';
import { usePhone } from './use-phone.js';

export function App(): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const [panel, setPanel] = useState<Panel>();
  const dialling = useDialling();
  const name = snapshot.site?.name || t('label.title');
  const practice = snapshot.line?.state === 'ready' ? snapshot.line.practice : undefined;

  const show = (next?: Panel) => {
    phone.stopAudioTest();
    setPanel(next);
  };
  const callBack = (number: string) => {
    show();
    phone.call(number);
  };

  return (
    <main className="page">
      <title>{liveCall(snapshot) ? `${statusOf(snapshot, t).text} – ${name}` : name}</title>
      <div className="card phone" onKeyDown={({ key }) => key === 'Escape' && show()}>
        <Header name={name} panel={panel} onPanel={show} />
        <Display />
        <NumberField {...dialling} />
        <div className="middle">
          {panel === 'settings' && <AudioSettings />}
          {panel === 'recent' && <RecentCalls onDial={callBack} />}
          {!panel && <Keypad onKey={dialling.press} />}
        </div>
        <Controls onCall={dialling.call} />
      </div>
      {practice && <PracticeNumbers numbers={practice} />}
    </main>
  );
}
