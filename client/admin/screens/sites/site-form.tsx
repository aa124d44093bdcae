import type { ReactNode } from 'react';
import { useBlocker } from 'react-router';
import type { SiteView } from '../../../../protocol/sites.js';
import { request, type Input } from '../../api/client.js';
import { useChange } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';
import { useFeedback } from '../../ui/feedback.js';
import { Form } from '../../ui/form.js';

/** The state of a navigation that need not ask about unsaved changes. */
export const siteDeleted = 'site-deleted';

export interface TabProps {
  site: SiteView;
}

interface Props extends TabProps {
  drafts: { dirty: boolean; reset: () => void }[];
  patch: () => Input<'changeSite'>['body'];
  children: ReactNode;
}

/** Saves one tab of a site, and asks before its changes are left behind. */
export function SiteForm({ site, drafts, patch, children }: Props): ReactNode {
  const { tell } = useFeedback();
  const dirty = drafts.some((draft) => draft.dirty);
  const reset = () => drafts.forEach((draft) => draft.reset());
  const submit = useChange(
    async () => request('changeSite', { id: site.id, body: patch() }),
    () => {
      reset();
      tell('Saved');
    },
  );
  const blocker = useBlocker(
    ({ currentLocation, nextLocation }) =>
      dirty && nextLocation.pathname !== currentLocation.pathname && nextLocation.state !== siteDeleted,
  );
  const undo = () => {
    reset();
    submit.reset();
  };
  const buttons = (
    <>
      <small aria-live="polite">{dirty && 'Not saved yet'}</small>
      <Button busy={!dirty} onClick={undo}>
        Undo
      </Button>
      <Button type="submit" look="primary" busy={!dirty || submit.isPending}>
        Save
      </Button>
    </>
  );
  return (
    <div className={dirty ? 'site-form dirty' : 'site-form'}>
      <Form submit={submit} buttons={buttons}>
        {children}
      </Form>
      {blocker.state === 'blocked' && (
        <Dialog title="Leave without saving?" onClose={() => blocker.reset()}>
          <p>Your changes on this tab will be lost.</p>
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
