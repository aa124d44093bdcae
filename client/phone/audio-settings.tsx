import { useCallback, useId, type ReactNode } from 'react';
import { audioTestText, canCall, isTestingAudio, liveCall, type Device } from '../sdk/index.js';
import { Button } from './button.js';
import { usePhone, usePolled } from './use-phone.js';

export function AudioSettings(): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const { audioTest } = snapshot;
  const testing = isTestingAudio(snapshot);
  return (
    <div className="settings">
      <DeviceSelect
        label={t('label.microphone')}
        devices={snapshot.microphones}
        chosen={snapshot.microphoneId}
        onChoose={(id) => phone.chooseMicrophone(id)}
      />
      <LevelMeter />
      <DeviceSelect
        label={t('label.speaker')}
        devices={snapshot.speakers}
        chosen={snapshot.speakerId}
        onChoose={(id) => phone.chooseSpeaker(id)}
      />
      {!liveCall(snapshot) && (
        <>
          <Button
            icon="speaker"
            label={t(testing ? 'label.stop-test' : 'label.test-audio')}
            disabled={!testing && !canCall(snapshot)}
            onClick={() => (testing ? phone.stopAudioTest() : phone.testAudio())}
          />
          <p className="detail" aria-live="polite" data-testid="audio-test" data-result={audioTest}>
            {audioTest ? audioTestText(audioTest, t) : t('test.hint')}
          </p>
        </>
      )}
    </div>
  );
}

interface SelectProps {
  label: string;
  devices: readonly Device[];
  chosen: string;
  onChoose: (id: string) => void;
}

function DeviceSelect({ label, devices, chosen, onChoose }: SelectProps): ReactNode {
  const { t } = usePhone();
  const id = useId();
  const present = devices.some((device) => device.id === chosen);
  return (
    <div className="choice">
      <label htmlFor={id}>{label}</label>
      <select
        id={id}
        className="field"
        value={present ? chosen : ''}
        onChange={({ target }) => onChoose(target.value)}
      >
        <option value="">{t('label.default-device')}</option>
        {devices.map((device, index) => (
          <option key={device.id} value={device.id}>
            {device.label || t('label.unnamed-device', { index: index + 1 })}
          </option>
        ))}
      </select>
    </div>
  );
}

function LevelMeter(): ReactNode {
  const { phone, t } = usePhone();
  const read = useCallback(() => phone.inputLevel(), [phone]);
  const percent = Math.round(100 * usePolled(read, 80));
  return (
    <div className="level" role="meter" aria-label={t('label.level')} aria-valuenow={percent}>
      <svg aria-hidden="true">
        <rect width={`${percent}%`} height="100%" />
      </svg>
    </div>
  );
}
