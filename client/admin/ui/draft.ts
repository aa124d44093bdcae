import { useState } from 'react';

export interface Binding<Value> {
  /** The field's path in the API's errors. */
  name: string;
  value: Value;
  onChange: (value: Value) => void;
}

export interface Draft<Values> {
  values: Values;
  /** Only what differs, so that saving does not undo a change made elsewhere meanwhile. */
  edits: Partial<Values>;
  dirty: boolean;
  /** An edited field has been changed elsewhere since the edit began. */
  overtaken: boolean;
  bind: <Key extends keyof Values & string>(key: Key) => Binding<Values[Key]>;
  reset: () => void;
}

/** Edits laid over `saved`. Fields that were not touched follow it live. */
export function useDraft<Values extends object>(saved: Values, prefix = ''): Draft<Values> {
  const [touched, setTouched] = useState<Partial<Values>>({});
  const [before, setBefore] = useState<Partial<Values>>({});
  const differs = (key: string, value: unknown): boolean =>
    JSON.stringify(value) !== JSON.stringify(saved[key as keyof Values]);
  const differing = Object.entries(touched).filter(([key, value]) => differs(key, value));
  const values = { ...saved, ...touched };
  return {
    values,
    edits: Object.fromEntries(differing) as Partial<Values>,
    dirty: differing.length > 0,
    overtaken: differing.some(([key]) => differs(key, before[key as keyof Values])),
    bind: (key) => ({
      name: prefix + key,
      value: values[key],
      onChange: (value) => {
        setTouched((others) => ({ ...others, [key]: value }));
        setBefore((first) => ({ [key]: saved[key], ...first }));
      },
    }),
    reset: () => {
      setTouched({});
      setBefore({});
    },
  };
}
