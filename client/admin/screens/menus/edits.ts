/** Changes to a tree, each of which gives a new one. */
import { nodesOf } from '../../../../protocol/menu-tree.js';
import type { MenuNode } from '../../../../protocol/menus.js';
import { freeId } from '../../../../protocol/slug.js';
import type { Binding, Draft } from '../../ui/draft.js';

export function mapNodes(root: MenuNode, change: (node: MenuNode) => MenuNode): MenuNode {
  return change({ ...root, children: root.children.map((child) => mapNodes(child, change)) });
}

export const withNode = (root: MenuNode, changed: MenuNode): MenuNode =>
  mapNodes(root, (node) => (node.id === changed.id ? changed : node));

export const without = (root: MenuNode, id: string): MenuNode =>
  mapNodes(root, (node) => ({ ...node, children: node.children.filter((child) => child.id !== id) }));

/** Puts `child` among the children of `parent`, by default last, and takes it from wherever it was. */
export function placed(root: MenuNode, child: MenuNode, parent: string, index = Infinity): MenuNode {
  return mapNodes(without(root, child.id), (node) =>
    node.id === parent ? { ...node, children: node.children.toSpliced(index, 0, child) } : node,
  );
}

export function newNode(root: MenuNode): MenuNode {
  const id = freeId('node', 'node', new Set(nodesOf(root).map((node) => node.id)));
  return { id, name: '', message: '', words: [], children: [] };
}

/** Binds the fields of a bound object. */
export function fieldsOf<Values extends object>({
  name,
  value,
  onChange,
}: Binding<Values>): Draft<Values>['bind'] {
  return (key) => ({
    name: `${name}.${key}`,
    value: value[key],
    onChange: (part) => onChange({ ...value, [key]: part }),
  });
}

export const nameOf = ({ name }: MenuNode): string => name.trim() || 'Unnamed';
