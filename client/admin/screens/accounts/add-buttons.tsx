import { ListPlus, Plus, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../../ui/button.js';
import { useParamState } from '../../ui/params.js';
import { AddAccountDialog, EditAccountDialog } from './account-dialog.js';
import { ImportDialog } from './import-dialog.js';
import { RangeDialog } from './range-dialog.js';

export function AddButtons(): ReactNode {
  const { set } = useParamState();
  return (
    <>
      <Button look="primary" icon={Plus} onClick={() => set({ add: 'one' })}>
        Add an account
      </Button>
      <Button icon={ListPlus} onClick={() => set({ add: 'range' })}>
        Add a range
      </Button>
      <Button icon={Upload} onClick={() => set({ add: 'file' })}>
        Import a file
      </Button>
    </>
  );
}

/** The dialog that the address asks for. */
export function AccountDialogs(): ReactNode {
  const { get, set } = useParamState();
  const close = () => set({ add: undefined, edit: undefined });
  const [add, edit] = [get('add'), get('edit')];
  if (edit) return <EditAccountDialog key={edit} id={edit} onClose={close} />;
  if (add === 'one') return <AddAccountDialog onClose={close} />;
  if (add === 'range') return <RangeDialog onClose={close} />;
  return add === 'file' && <ImportDialog onClose={close} />;
}
