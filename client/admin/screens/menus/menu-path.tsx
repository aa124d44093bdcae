import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { MenuProgress } from '../../../../protocol/menus.js';
import { useApi, whole } from '../../api/queries.js';
import { Panel } from '../../ui/page.js';

const stepsInShort = 4;

export const heardText = (heard: string): string => (/^[\d*#]$/.test(heard) ? `key ${heard}` : `“${heard}”`);

/** Its last few steps, for a table. */
export function shortPath({ path }: MenuProgress): string {
  const names = path.slice(-stepsInShort).map(({ name }) => name);
  return (path.length > stepsInShort ? ['…', ...names] : names).join(' › ');
}

export function MenuPath({ id, name = id, path }: MenuProgress): ReactNode {
  const exists = useApi('listMenus', whole).data?.items.some((menu) => menu.id === id);
  return (
    <Panel title="Path through the menu" about={exists ? <Link to={`/menus/${id}`}>{name}</Link> : name}>
      <ol className="menu-path">
        {path.map((step, index) => (
          <li key={index}>
            <span>
              <strong>{step.name}</strong> {step.heard && <small>{heardText(step.heard)}</small>}
            </span>
          </li>
        ))}
      </ol>
    </Panel>
  );
}
