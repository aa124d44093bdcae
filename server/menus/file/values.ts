/** Brings the ways in which people and programs write a value to the one that the schemas take. */
import type { z } from 'zod';
import { listed } from '../problems.js';
import { textField } from './xml.js';

export type Fields = Record<string, unknown>;
export type Report = (path: string, message: string) => void;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** An empty element, or JSON's null. */
export const isBlank = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && value.trim() === '');

export const listOf = (value: unknown): unknown[] =>
  Array.isArray(value) ? value : isBlank(value) ? [] : [value];

const spelling = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

/** Gives the `known` fields their own names, so `Name` and `sounds_like` are understood. Others stay as written. */
export function respelled(fields: Fields, known: readonly string[]): Fields {
  const names = new Map(known.map((name) => [spelling(name), name]));
  const entries = Object.entries(fields).filter(([name]) => name !== '$schema');
  return Object.fromEntries(
    entries.map(([written, value]) => {
      const name = names.get(spelling(written)) ?? written;
      return [Object.hasOwn(fields, name) ? written : name, value];
    }),
  );
}

/** What is inside `<children><node>…`, or JSON converted from it. Anything else is given as it is. */
export function unwrapped(value: unknown, ...wrappers: string[]): unknown {
  const [only, other] = isFields(value) ? Object.entries(value) : [];
  return only && !other && wrappers.includes(spelling(only[0])) ? only[1] : value;
}

/** Without the indentation that a file gives its lines. */
export function asText(value: unknown, lineBreak = ' '): unknown {
  if (typeof value === 'number') return String(value);
  if (typeof value !== 'string') return value ?? undefined;
  return value
    .split(/\r\n?|\n/)
    .map((line) => line.trim().replaceAll('\t', ' '))
    .join(lineBreak)
    .trim()
    .normalize();
}

export const asOptionalText = (value: unknown): unknown => (isBlank(value) ? undefined : asText(value));

export function asNumber(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  return isBlank(value) ? undefined : /^\s*\d+\s*$/.test(value) ? Number(value) : value;
}

export type Readers = Record<string, (value: unknown) => unknown>;

/** Passes each known field through its reader. */
export function asFields(value: unknown, readers: Readers): unknown {
  if (!isFields(value)) return isBlank(value) ? undefined : value;
  const entries = Object.entries(respelled(value, Object.keys(readers)))
    .map(([name, part]) => [name, Object.hasOwn(readers, name) ? readers[name]?.(part) : part])
    .filter(([, part]) => part !== undefined);
  return Object.fromEntries(entries);
}

/** What only a file can get wrong. */
function wordingOf(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') {
    const names = issue.keys.filter((key) => key !== textField);
    return names.length > 0
      ? `has the unknown field${names.length > 1 ? 's' : ''} ${listed(names)}`
      : 'has text outside any field';
  }
  return issue.code === 'invalid_type' && Array.isArray(issue.input) ? 'must be given once' : undefined;
}

/** Reports each faulty field, and goes on with `fallback` or the default in its place, so that later checks still run. */
export function salvage<Schema extends z.ZodObject>(
  schema: Schema,
  fields: Fields,
  fallback: Fields,
  report: Report,
): z.output<Schema> {
  const { data, error } = schema.safeParse(fields, { error: wordingOf });
  if (!error) return data;
  for (const { path, message } of error.issues.slice(0, 20)) report(path.join('.'), message);
  const faulty = new Set(error.issues.map(({ path }) => path[0]));
  const sound = Object.entries(fields).filter(
    ([name]) => Object.hasOwn(schema.shape, name) && !faulty.has(name),
  );
  return schema.parse({ ...fallback, ...Object.fromEntries(sound) });
}
