import type { ReactNode } from 'react';
import { canSendDigits, liveCall } from '../sdk/index.js';
import { usePhone } from './use-phone.js';

/** ITU-T E.161. */
const keys = ['1', '2ABC', '3DEF', '4GHI', '5JKL', '6MNO', '7PQRS', '8TUV', '9WXYZ', '*', '0', '#'];

export function Keypad({ onKey }: { onKey: (key: string) => void }): ReactNode {
  const { snapshot, t } = usePhone();
  const disabled = liveCall(snapshot) !== undefined && !canSendDigits(snapshot);
  return (
    <div className="keypad" role="group" aria-label={t('label.keypad')}>
      {keys.map((legend) => {
        const key = legend.charAt(0);
        return (
          <button
            key={key}
            type="button"
            aria-label={key}
            data-letters={legend.slice(1)}
            disabled={disabled}
            // A click leaves the focus where it was, so that Enter still calls.
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => onKey(key)}
          >
            {key}
          </button>
        );
      })}
    </div>
  );
}
