/** Phone numbers, and the patterns that allow them. */

const numberSyntax = /^(?:\+\d{1,31}|[\d*#]{1,32})$/;
const patternSyntax = /^\+?(?:[\d*#XZN]|\[(?:\d(?:-\d)?)+\])*\.?$/;
const wildcards: Record<string, string> = { X: '[0-9]', Z: '[1-9]', N: '[2-9]', '.': '[0-9]+' };

/**
 * Drops what people put between digits: spaces, dots, dashes, brackets, and the invisible marks that come
 * with a pasted number. Gives `undefined` if what is left is no number.
 */
export function normaliseNumber(text: string): string | undefined {
  const number = text.replace(/[\p{Zs}\p{Pd}\p{Cf}.()[\]]/gu, '');
  return numberSyntax.test(number) ? number : undefined;
}

/** Gives `undefined` for a pattern that is not valid. A leading `_`, as in Asterisk, is accepted. */
export function compilePattern(text: string): RegExp | undefined {
  const pattern = text.toUpperCase().replace(/^_/, '');
  const backwards = [...pattern.matchAll(/(\d)-(\d)/g)].some(([, from = '', to = '']) => from > to);
  if (pattern.length > 100 || pattern === '' || pattern === '+' || backwards) return undefined;
  if (!patternSyntax.test(pattern)) return undefined;
  return new RegExp(`^${pattern.replace(/[XZN.*+]/g, (char) => wildcards[char] ?? `\\${char}`)}$`);
}

export function matchesAny(patterns: readonly string[], number: string): boolean {
  return patterns.some((pattern) => compilePattern(pattern)?.test(number));
}
