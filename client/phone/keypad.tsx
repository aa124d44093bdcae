import type { ReactNode } from 'react';
import { canSendDigits, liveCall } from '../sdk/index.js';
import { keys } from '../theme/keys.js';
import { usePhone } from './use-phone.js';

export function Keypad({ onKey }: { onKey: (key: string) => void }): ReactNode {
  const { snapshot, t } = usePhone();
  const disabled = liveCall(snapshot) !== undefined && !canSendDigits(snapshot);
  return (
    <div className="keypad" role="group" aria-label={t('label.keypad')}>
      {keys.map(({ key, letters }) => (
        <button
          key={key}
          type="button"
          aria-label={key}
          data-letters={letters}
          disabled={disabled}
          // A click leaves the focus where it was, so that Enter still calls.
          onMouseDown={(event) => event.preventDefault()}
          onClick={() => onKey(key)}
        >
          {key}
        </button>
      ))}
    </div>
  );
}
