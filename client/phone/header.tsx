import type { ReactNode } from 'react';
import { lineStatusOf } from '../sdk/index.js';
import { Button } from './button.js';
import { usePhone } from './use-phone.js';

export type Panel = 'recent' | 'settings';

interface Props {
  name: string;
  panel?: Panel;
  onPanel: (panel?: Panel) => void;
}

export function Header({ name, panel, onPanel }: Props): ReactNode {
  const { snapshot, t } = usePhone();
  const line = snapshot.line?.state === 'ready' ? snapshot.line.line : undefined;
  const toggle = (own: Panel) => ({
    'aria-expanded': panel === own,
    onClick: () => onPanel(panel === own ? undefined : own),
  });

  return (
    <header className="header">
      <div>
        <h1>{name}</h1>
        <p className="line" data-line={lineStatusOf(snapshot, t).state}>
          {line ? (
            <>
              {t('line.yours')} <strong data-testid="line">{line.number}</strong>
              {line.name && line.name !== line.number && (
                <>
                  {' '}
                  · <bdi>{line.name}</bdi>
                </>
              )}
            </>
          ) : (
            t('line.none')
          )}
        </p>
      </div>
      <Button look="bare" icon="recent" label={t('label.recent-calls')} {...toggle('recent')} />
      <Button look="bare" icon="settings" label={t('label.audio-settings')} {...toggle('settings')} />
    </header>
  );
}
