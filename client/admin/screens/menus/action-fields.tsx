import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { defaultActionSeconds, type MenuAction } from '../../../../protocol/menus.js';
import { useApi, whole } from '../../api/queries.js';
import type { Binding } from '../../ui/draft.js';
import { NumberField, SelectField, TextField } from '../../ui/fields.js';
import { fieldsOf } from './edits.js';

type Kind = MenuAction['type'] | 'none';

export const actionLabels: Record<Kind, string> = {
  none: 'Wait for “again” or “main”',
  back: 'Go back',
  'hang-up': 'Hang up',
  call: 'Call a number',
  group: 'Ring a group',
  'voice-message': 'Take a voice message',
};

/** `except` are the kinds that make no sense here. */
export function ActionFields(props: Binding<MenuAction | undefined> & { except?: Kind[] }): ReactNode {
  const { name, value, onChange, except = [] } = props;
  const groups = useApi('listGroups', whole).data?.items ?? [];
  const blanks: Record<Kind, MenuAction | undefined> = {
    none: undefined,
    back: { type: 'back' },
    'hang-up': { type: 'hang-up' },
    call: { type: 'call', number: '', ringSeconds: defaultActionSeconds.ring },
    group: { type: 'group', group: groups[0]?.id ?? '' },
    'voice-message': { type: 'voice-message', maxSeconds: defaultActionSeconds.message },
  };
  const bind = <Action extends MenuAction>(action: Action) =>
    fieldsOf<Action>({ name, value: action, onChange });
  return (
    <div className="columns small">
      <SelectField<Kind>
        label="After the message"
        name={`${name}.type`}
        options={(Object.entries(actionLabels) as [Kind, string][]).filter(
          ([kind]) => !except.includes(kind),
        )}
        value={value?.type ?? 'none'}
        onChange={(kind) => onChange(blanks[kind])}
      />
      {value?.type === 'call' && (
        <>
          <TextField label="Number" type="tel" placeholder="200" {...bind(value)('number')} />
          <NumberField label="Ring time in seconds" {...bind(value)('ringSeconds')} />
        </>
      )}
      {value?.type === 'group' && (
        <SelectField
          label="Ring group"
          options={groups.map(({ id, name }): [string, string] => [id, name])}
          hint={
            groups.length === 0 && (
              <Link to="/groups" target="_blank">
                Add one in a new tab
              </Link>
            )
          }
          {...bind(value)('group')}
        />
      )}
      {value?.type === 'voice-message' && (
        <NumberField label="Longest message in seconds" {...bind(value)('maxSeconds')} />
      )}
    </div>
  );
}
