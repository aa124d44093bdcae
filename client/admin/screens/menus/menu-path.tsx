import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Cause, Ending } from '../../../../protocol/call.js';
import type { MenuProgress } from '../../../../protocol/menus.js';
import { useApi, whole } from '../../api/queries.js';
import { Panel } from '../../ui/page.js';
import { callStates, causeTexts } from '../calls/wording.js';

const stepsInShort = 4;

/** The lines and limits of these calls are the menu's, not a site's. */
const failureTexts: Record<Cause, string> = {
  ...causeTexts,
  'no-line': "No line of the menu's pool was free",
  'number-not-allowed': "None of the menu's patterns allows the redirect",
  'unknown-destination': 'The ring group is gone',
  'too-many-calls': "Over the menu's hourly limit for one caller",
  'site-busy': "Over the menu's limit of calls at once",
  'daily-limit': "The menu's minutes for the day were used up",
};

function failureText({ state, cause, status }: Ending): string {
  const text = cause === 'remote' ? callStates[state][0] : failureTexts[cause];
  return status ? `${text} (${status})` : text;
}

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
              {step.failure && <small className="error"> {failureText(step.failure)}</small>}
            </span>
          </li>
        ))}
      </ol>
    </Panel>
  );
}
