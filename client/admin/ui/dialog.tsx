import { X } from 'lucide-react';
import { useId, useLayoutEffect, useRef, type ReactNode } from 'react';
import { Button, IconButton } from './button.js';
import { Form, type Submission } from './form.js';

interface Props {
  title: string;
  onClose: () => void;
  wide?: boolean;
  children: ReactNode;
}

/** Open for as long as it is rendered. The browser keeps the focus inside, and gives it back after. */
export function Dialog({ title, onClose, wide, children }: Props): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      className={wide ? 'dialog wide' : 'dialog'}
      aria-labelledby={id}
      onCancel={(event) => {
        // A file picker that is dismissed sends this event too.
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        onClose();
      }}
    >
      <h2 id={id}>{title}</h2>
      {children}
      {/* Last, so that the focus starts on the first field. */}
      <IconButton label="Close" icon={X} onClick={onClose} />
    </dialog>
  );
}

interface ButtonsProps {
  action: string;
  busy: boolean;
  danger?: boolean;
  onClose: () => void;
}

export function DialogButtons({ action, busy, danger, onClose }: ButtonsProps): ReactNode {
  return (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" look={danger ? 'danger' : 'primary'} busy={busy}>
        {action}
      </Button>
    </>
  );
}

export function FormDialog(
  props: Props & { action: string; danger?: boolean; submit: Submission },
): ReactNode {
  const { action, danger, submit, children, ...dialog } = props;
  const buttons = (
    <DialogButtons action={action} danger={danger} busy={submit.isPending} onClose={dialog.onClose} />
  );
  return (
    <Dialog {...dialog}>
      <Form submit={submit} buttons={buttons}>
        {children}
      </Form>
    </Dialog>
  );
}
