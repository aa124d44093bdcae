import type { ChangeEvent, ReactNode } from 'react';
import { canSendDigits, liveCall } from '../sdk/index.js';
import { Button } from './button.js';
import type { Dialling } from './use-dialling.js';
import { usePhone } from './use-phone.js';

/** The number to call. During a call it shows the keys sent, and sends what is typed or pasted. */
export function NumberField({ field, number, edit, call }: Dialling): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const live = liveCall(snapshot) !== undefined;
  const sendsDigits = canSendDigits(snapshot);

  const send = (text: string) => [...text].slice(0, 32).forEach((key) => phone.press(key));
  const change = ({ target, nativeEvent }: ChangeEvent<HTMLInputElement>) => {
    const typed = nativeEvent instanceof InputEvent ? (nativeEvent.data ?? '') : '';
    if (live) return send(typed);
    phone.press(typed);
    edit(target.value);
  };

  return (
    <form
      className="number"
      onSubmit={(event) => {
        event.preventDefault();
        call();
      }}
    >
      <input
        ref={field}
        type="text"
        inputMode="tel"
        enterKeyHint="go"
        autoComplete="off"
        spellCheck={false}
        aria-label={t('label.number')}
        placeholder={sendsDigits ? t('label.digits-hint') : live ? '' : t('label.number-hint')}
        value={live ? snapshot.sentDigits : number}
        readOnly={live && !sendsDigits}
        onChange={change}
        onPaste={(event) => {
          if (!live) return;
          event.preventDefault();
          send(event.clipboardData.getData('text'));
        }}
      />
      {!live && number && (
        <Button look="bare" icon="erase" label={t('label.erase')} onClick={() => edit(number.slice(0, -1))} />
      )}
    </form>
  );
}
