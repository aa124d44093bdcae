import { PhoneCall, TriangleAlert } from 'lucide-react';
import { useEffect, useRef, type CSSProperties, type KeyboardEvent, type ReactNode } from 'react';
import { choicesOf, type MenuChoice } from '../../../../protocol/menu-tree.js';
import type { Menu, MenuNode } from '../../../../protocol/menus.js';
import type { CallRecord } from '../../../../protocol/history.js';
import { actionLabels } from './action-fields.js';
import { nameOf } from './edits.js';
import { heardText } from './menu-path.js';

const callersShown = 3;

interface Row extends MenuChoice {
  level: number;
  parent?: MenuNode;
}

function rowsOf(menu: Menu, row: Row): Row[] {
  const below = choicesOf(menu, row.node).map((choice) => ({
    ...choice,
    level: row.level + 1,
    parent: row.node,
  }));
  return [row, ...below.flatMap((child) => rowsOf(menu, child))];
}

function summaryOf({ node: { action }, words }: Row): string {
  const said = words.flatMap(({ text }) => (text ? `“${text}”` : [])).join(', ');
  const done =
    action &&
    (action.type === 'call'
      ? `Call ${action.number}`
      : action.type === 'group'
        ? `Ring ${action.group}`
        : actionLabels[action.type]);
  return [said, done].filter(Boolean).join(' · ');
}

function Callers({ calls }: { calls: CallRecord[] }): ReactNode {
  return (
    <span className="callers">
      {calls.slice(0, callersShown).map(({ id, from, address, menu }) => (
        <span key={id}>
          <PhoneCall className="icon" role="img" aria-label="Here now:" />
          {from || (address ? 'A visitor' : 'A caller')}
          {menu?.lastHeard && `, ${heardText(menu.lastHeard)}`}
          {menu?.path.at(-1)?.id === '' && ', on the way out'}
        </span>
      ))}
      {calls.length > callersShown && <span>and {calls.length - callersShown} more</span>}
    </span>
  );
}

interface Props {
  menu: Menu;
  selected: string;
  onSelect: (id: string) => void;
  /** The live ones that are in this menu. */
  calls: CallRecord[];
  /** The ids of the nodes that were refused. */
  faulty: ReadonlySet<string | undefined>;
}

/** Keys as in the tree view pattern of WAI-ARIA, with every branch open. */
export function TreeView({ menu, selected, onSelect, calls, faulty }: Props): ReactNode {
  const rows = rowsOf(menu, { node: menu.root, words: [], level: 1 });
  const tree = useRef<HTMLUListElement>(null);
  const shown = useRef(selected);
  useEffect(() => {
    if (shown.current === selected) return;
    shown.current = selected;
    // Removing a node takes the focused button with it.
    const focused = document.activeElement;
    if (focused === document.body || tree.current?.contains(focused))
      tree.current?.querySelector<HTMLElement>('[aria-selected=true]')?.focus();
  }, [selected]);
  const ids = new Set(rows.map(({ node }) => node.id));
  /** The way out has no row, and nor has a node that was removed meanwhile: such a caller shows at the step before. */
  const placeOf = ({ menu }: CallRecord) =>
    menu && (ids.has(menu.node) ? menu.node : menu.path.findLast(({ id }) => ids.has(id))?.id);
  const places = calls.map(placeOf);
  const onKeyDown = (event: KeyboardEvent) => {
    const index = rows.findIndex(({ node }) => node.id === selected);
    const targets: Record<string, MenuNode | undefined> = {
      ArrowUp: rows[index - 1]?.node,
      ArrowDown: rows[index + 1]?.node,
      ArrowLeft: rows[index]?.parent,
      ArrowRight: rows[index]?.node.children[0],
      Home: menu.root,
      End: rows.at(-1)?.node,
    };
    if (!Object.hasOwn(targets, event.key) || event.altKey) return;
    event.preventDefault();
    onSelect(targets[event.key]?.id ?? selected);
  };
  return (
    <ul ref={tree} className="menu-tree" role="tree" aria-label="Nodes" onKeyDown={onKeyDown}>
      {rows.map((row) => {
        const { node, key, level, parent } = row;
        const here = calls.filter((_call, index) => places[index] === node.id);
        return (
          <li
            key={node.id}
            role="treeitem"
            aria-level={level}
            aria-selected={node.id === selected}
            tabIndex={node.id === selected ? 0 : -1}
            className={here.length > 0 ? 'live' : undefined}
            style={{ '--level': level - 1 } as CSSProperties}
            onClick={() => onSelect(node.id)}
          >
            {parent && <kbd>{key ?? '–'}</kbd>}
            <span>
              <strong>{nameOf(node)}</strong>
              <small>{summaryOf(row)}</small>
              {here.length > 0 && <Callers calls={here} />}
            </span>
            {faulty.has(node.id) && (
              <TriangleAlert className="icon fault" role="img" aria-label="Has a problem" />
            )}
          </li>
        );
      })}
    </ul>
  );
}
