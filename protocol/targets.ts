/** What a site's destination leads to: a number, `menu:ID` or `group:ID`. */
import { idSchema } from './common.js';
import { normaliseNumber } from './numbers.js';

export type Target = { kind: 'number'; number: string } | { kind: 'menu' | 'group'; id: string };

export function parseTarget(text: string): Target | undefined {
  const [, kind, id = ''] = /^(menu|group):(.*)$/.exec(text.trim()) ?? [];
  if (kind === 'menu' || kind === 'group') return idSchema.safeParse(id).success ? { kind, id } : undefined;
  const number = normaliseNumber(text);
  return number === undefined ? undefined : { kind: 'number', number };
}

export const formatTarget = (target: Target): string =>
  target.kind === 'number' ? target.number : `${target.kind}:${target.id}`;
