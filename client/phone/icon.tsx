import type { ReactNode } from 'react';
import { iconPath, type IconName } from '../theme/icons.js';

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path {...iconPath(name)} />
    </svg>
  );
}
