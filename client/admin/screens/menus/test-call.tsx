import { useMutation } from '@tanstack/react-query';
import { PhoneOff, Volume2, X } from 'lucide-react';
import { useEffect, useSyncExternalStore, type ReactNode } from 'react';
import {
  alertOf,
  canCall,
  canSendDigits,
  liveCall,
  Phone,
  statusOf,
  unlockAudio,
} from '../../../sdk/index.js';
import { keys } from '../../../theme/keys.js';
import { request } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import { Panel } from '../../ui/page.js';
import { Notice } from '../../ui/states.js';

export interface MenuCall {
  phone?: Phone;
  error: Error | null;
  isPending: boolean;
  /** Must be called from a click, which is what lets the page play sound. */
  start: () => void;
  close: () => void;
}

/** A phone that calls the menu as soon as it is connected, and is closed when the screen is left. */
export function useMenuCall(id: string): MenuCall {
  const { data, error, isPending, mutate, reset } = useMutation({
    mutationFn: async (audio: ReturnType<typeof unlockAudio>) => {
      const { site, token, destination } = await request('testCallMenu', { id });
      const options = { site, siteToken: token, destination, audio, incoming: false, saveCalls: false };
      return { destination, phone: new Phone({ gateway: `${location.origin}/`, ...options }) };
    },
  });
  useEffect(() => {
    if (!data) return;
    const { phone, destination } = data;
    const unsubscribe = phone.subscribe(() => {
      if (!canCall(phone.getSnapshot())) return;
      unsubscribe();
      phone.callDestination(destination);
    });
    phone.connect();
    return () => phone.close();
  }, [data]);
  return { phone: data?.phone, error, isPending, start: () => mutate(unlockAudio()), close: reset };
}

/** Not a dialog, so that the tree stays in view and shows where the call is. */
export function TestCallPanel({ phone, onClose }: { phone: Phone; onClose: () => void }): ReactNode {
  const snapshot = useSyncExternalStore(phone.subscribe, phone.getSnapshot);
  const inCall = liveCall(snapshot) !== undefined;
  const status = statusOf(snapshot, phone.t);
  const alert = alertOf(snapshot, phone.t);
  return (
    <Panel
      title="Test call"
      about="You hear the menu as it was last saved. Say a word, or press a key. The phones that it calls really ring."
    >
      <div className="menu-call">
        <p className="call-status">
          <strong role="status" data-state={status.state}>
            {status.text}
          </strong>
        </p>
        <div
          className="menu-keys"
          role="group"
          aria-label="Keypad"
          onKeyDown={({ key }) => inCall && phone.press(key)}
        >
          {keys.map(({ key }) => (
            <Button key={key} busy={!canSendDigits(snapshot)} onClick={() => phone.press(key)}>
              {key}
            </Button>
          ))}
        </div>
        <Button
          look={inCall ? 'danger' : 'plain'}
          icon={inCall ? PhoneOff : X}
          onClick={inCall ? () => phone.hangUp() : onClose}
        >
          {inCall ? 'Hang up' : 'Close'}
        </Button>
      </div>
      {alert && <Notice tone="bad">{alert}</Notice>}
      {snapshot.tap && (
        <Button icon={Volume2} onClick={() => phone.tap()}>
          Tap to hear
        </Button>
      )}
    </Panel>
  );
}
