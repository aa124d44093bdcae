import type { ReactNode } from 'react';
import { request } from '../../api/client.js';
import { useChange } from '../../api/queries.js';
import { FormDialog } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { LinesField, TextField } from '../../ui/fields.js';
import { counted } from '../../ui/format.js';
import { blankLine, LineFields } from './line-fields.js';

const endingNumber = (name: string): number => Number(/\d+$/.exec(name.trim())?.[0]);

export function RangeDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { tell } = useFeedback();
  const { values, bind } = useDraft({ first: '', last: '', passwords: [] as string[] });
  const line = useDraft(blankLine);
  const submit = useChange(
    // A password may begin or end with a space, so only empty lines go.
    () =>
      request('addAccountRange', {
        body: { ...line.values, ...values, passwords: values.passwords.filter(Boolean) },
      }),
    ({ added }) => {
      onClose();
      tell(`Added ${counted(added, 'account')}`);
    },
  );
  const size = endingNumber(values.last) - endingNumber(values.first) + 1;
  const action = size > 0 ? `Add ${counted(size, 'account')}` : 'Add';
  return (
    <FormDialog title="Add a range" action={action} wide submit={submit} onClose={onClose}>
      <div className="columns">
        <TextField label="First username" placeholder="web801" {...bind('first')} />
        <TextField label="Last username" placeholder="web818" {...bind('last')} />
      </div>
      <LinesField
        label="Passwords"
        hint="One for all the accounts, or one a line for each in order."
        {...bind('passwords')}
      />
      <LineFields draft={line} />
    </FormDialog>
  );
}
