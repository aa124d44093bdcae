import type { ReactNode } from 'react';
import { useBeforeUnload, useBlocker } from 'react-router';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import type { Draft } from './draft.js';
import { Form, type Submission } from './form.js';

/** The state of a navigation that need not ask about unsaved changes. */
export const deleted = 'deleted';

export type Changes = Pick<Draft<object>, 'dirty' | 'overtaken' | 'reset'>;

interface Props {
  draft: Changes;
  submit: Submission & { reset: () => void };
  children: ReactNode;
}

/** A form that fills a screen, and asks before its changes are left behind. */
export function SavingForm({ draft, submit, children }: Props): ReactNode {
  const { dirty, reset } = draft;
  // While it saves, the change that arrives is its own.
  const overtaken = draft.overtaken && !submit.isPending;
  const blocker = useBlocker(
    ({ currentLocation, nextLocation }) =>
      dirty && nextLocation.pathname !== currentLocation.pathname && nextLocation.state !== deleted,
  );
  useBeforeUnload((event) => dirty && event.preventDefault());
  const undo = () => {
    reset();
    submit.reset();
  };
  const buttons = (
    <>
      <small aria-live="polite" className={overtaken ? 'error' : undefined}>
        {overtaken
          ? 'Someone else has changed this meanwhile. Saving replaces their change, and Undo shows it.'
          : dirty && 'Not saved yet'}
      </small>
      <Button busy={!dirty} onClick={undo}>
        Undo
      </Button>
      <Button type="submit" look={overtaken ? 'danger' : 'primary'} busy={!dirty || submit.isPending}>
        {overtaken ? 'Save anyway' : 'Save'}
      </Button>
    </>
  );
  return (
    <div className={dirty ? 'saving-form dirty' : 'saving-form'}>
      <Form submit={submit} buttons={buttons}>
        {children}
      </Form>
      {blocker.state === 'blocked' && (
        <Dialog title="Leave without saving?" onClose={() => blocker.reset()}>
          <p>Your changes will be lost.</p>
          <div className="form-buttons">
            <Button onClick={() => blocker.reset()}>Stay</Button>
            <Button look="danger" onClick={() => blocker.proceed()}>
              Leave
            </Button>
          </div>
        </Dialog>
      )}
    </div>
  );
}
