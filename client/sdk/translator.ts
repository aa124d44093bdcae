export type Translator<Key extends string> = (key: Key, values?: Record<string, string | number>) => string;

export function translatorOf<Key extends string>(
  defaults: Record<Key, string>,
  replacements: Partial<Record<string, string>>,
): Translator<Key> {
  return (key, values = {}) =>
    (replacements[key] ?? defaults[key]).replace(/\{(\w+)\}/g, (whole, name: string) =>
      String(values[name] ?? whole),
    );
}
