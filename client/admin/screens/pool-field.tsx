import type { ReactNode } from 'react';
import { useApi, whole } from '../api/queries.js';
import type { Binding } from '../ui/draft.js';
import { SelectField } from '../ui/fields.js';

export function usePoolOptions(): [string, string][] {
  return useApi('listPools', whole).data?.items.map(({ id }) => [id, id]) ?? [];
}

export function PoolField(props: Binding<string> & { hint?: string }): ReactNode {
  return <SelectField label="Pool" options={usePoolOptions()} {...props} />;
}
