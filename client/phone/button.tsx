import type { ComponentProps, ReactNode } from 'react';
import type { IconName } from '../theme/icons.js';
import { Icon } from './icon.js';

interface Props extends Omit<ComponentProps<'button'>, 'children'> {
  label: string;
  icon?: IconName;
  /** `tile` has its label under the icon; `bare` shows the icon alone. */
  look?: 'plain' | 'go' | 'stop' | 'tile' | 'bare';
}

export function Button({ label, icon, look = 'plain', ...rest }: Props): ReactNode {
  const named = look === 'bare' ? { 'aria-label': label, title: label } : {};
  return (
    <button type="button" className={`button ${look}`} {...named} {...rest}>
      {icon && <Icon name={icon} />}
      {look !== 'bare' && label}
    </button>
  );
}
