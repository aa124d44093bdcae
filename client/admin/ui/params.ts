import { useSearchParams } from 'react-router';

export interface Params {
  get: (name: string) => string | undefined;
  /** The value, if it is one of these. An address may have been typed. */
  oneOf: <Value extends string>(name: string, values: readonly Value[]) => Value | undefined;
  set: (changes: Record<string, string | undefined>) => void;
  /** Like `set`, but returns to the first page and leaves no step in the browser's history. */
  filter: (changes: Record<string, string | undefined>) => void;
}

/** A screen's state lives in the address, so that it can be linked to and survives a reload. */
export function useParamState(): Params {
  const [params, setParams] = useSearchParams();
  const write = (changes: Record<string, string | undefined>, replace: boolean) => {
    // Not `params`, which lags behind when two changes come close together.
    const next = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    setParams(next, { replace, preventScrollReset: !('page' in changes) || replace, flushSync: true });
  };
  return {
    get: (name) => params.get(name) || undefined,
    oneOf: (name, values) => values.find((value) => value === params.get(name)),
    set: (changes) => write(changes, false),
    filter: (changes) => write({ ...changes, page: undefined }, true),
  };
}
