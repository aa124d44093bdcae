import type { ReactNode } from 'react';
import { useApi, whole } from '../../api/queries.js';
import type { Binding } from '../../ui/draft.js';
import { SelectField } from '../../ui/fields.js';

/** Empty text is no menu. */
export function MenuField(props: Binding<string> & { label: string; hint?: string }): ReactNode {
  const menus = useApi('listMenus', whole).data?.items ?? [];
  return (
    <SelectField
      options={[['', 'None'], ...menus.map(({ id, name }): [string, string] => [id, name])]}
      {...props}
    />
  );
}
