import { useId, type ReactNode } from 'react';
import { canCall, type PracticeNumber } from '../sdk/index.js';
import { usePhone } from './use-phone.js';

export function PracticeNumbers({ numbers }: { numbers: PracticeNumber[] }): ReactNode {
  const { phone, snapshot, t } = usePhone();
  const id = useId();
  const tabs = numbers.filter(({ kind }) => kind === 'tab').map(({ number }) => number);

  return (
    <aside className="card practice">
      <h2>{t('practice.title')}</h2>
      <p className="detail">{t('practice.intro')}</p>
      <ul>
        {numbers
          .filter(({ kind }) => kind !== 'tab')
          .map(({ number, kind }) => (
            <li key={number}>
              <code id={`${id}${number}`}>{number}</code>
              <button
                type="button"
                aria-describedby={`${id}${number}`}
                disabled={!canCall(snapshot)}
                onClick={() => phone.call(number)}
              >
                {t(`practice.${kind}`)}
              </button>
              <small>{t(`practice.${kind}-hint`)}</small>
            </li>
          ))}
        {tabs.length > 0 && (
          <li>
            <code>{tabs.length > 1 ? `${tabs[0]}–${tabs.at(-1)}` : tabs[0]}</code>
            <strong>{t('practice.tab')}</strong>
            <small>{t('practice.tab-hint')}</small>
          </li>
        )}
      </ul>
    </aside>
  );
}
