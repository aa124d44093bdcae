import { useId, useState, type ReactNode } from 'react';
import { Button } from './button.js';
import { usePhone } from './use-phone.js';

interface Action {
  label: string;
  run: (number: string) => void;
}

interface Props {
  label: string;
  /** Enter runs the first. */
  actions: [Action, ...Action[]];
  onClose: () => void;
}

/** Asks where to transfer or forward a call. */
export function TargetForm({ label, actions, onClose }: Props): ReactNode {
  const { snapshot, t } = usePhone();
  const [number, setNumber] = useState('');
  const id = useId();
  const usable = number.trim() !== '' && snapshot.link.state === 'open';
  const run = (action: Action) => {
    if (!usable) return;
    action.run(number);
    onClose();
  };

  return (
    <form
      className="target"
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
      onSubmit={(event) => {
        event.preventDefault();
        run(actions[0]);
      }}
    >
      <label htmlFor={id}>{label}</label>
      <div className="entry">
        <input
          id={id}
          className="field"
          type="text"
          inputMode="tel"
          autoComplete="off"
          autoFocus
          value={number}
          onChange={({ target }) => setNumber(target.value)}
        />
        <Button look="bare" icon="close" label={t('label.close')} onClick={onClose} />
      </div>
      <div className="row">
        {actions.map((action) => (
          <Button key={action.label} label={action.label} disabled={!usable} onClick={() => run(action)} />
        ))}
      </div>
    </form>
  );
}
