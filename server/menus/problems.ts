import type { MenuNode, MenuProblem } from '../../protocol/menus.js';
import { RefusedError } from '../util/errors.js';

const spelledOut = 100;

/** Users' text within a message. */
export const quoted = (text: string): string => `"${text.length > 80 ? `${text.slice(0, 80)}…` : text}"`;

export const listed = (words: string[]): string =>
  words.slice(0, 5).map(quoted).join(', ') + (words.length > 5 ? ' and more' : '');

/** `path` is a field of the node, or of the menu if there is no node. */
export function problemAt(
  node: Pick<MenuNode, 'id' | 'name'> | undefined,
  path: string,
  message: string,
): MenuProblem {
  return { node: node?.id, name: node?.name, path, message };
}

function sentence({ name, path, message }: MenuProblem): string {
  const where = [name === undefined ? '' : `Node ${quoted(name)}`, path].filter(Boolean).join(', ');
  return where ? `${where}: ${message}` : message;
}

/** All that is wrong with a menu. */
export class MenuError extends RefusedError {
  constructor(override readonly errors: MenuProblem[]) {
    const more = errors.length > spelledOut ? [`and ${errors.length - spelledOut} more`] : [];
    super(400, `${[...errors.slice(0, spelledOut).map(sentence), ...more].join('; ')}.`);
  }
}
