import type { ReactNode } from 'react';
import type { SiteView } from '../../../../protocol/sites.js';
import { request, type Input } from '../../api/client.js';
import { useChange } from '../../api/queries.js';
import { useFeedback } from '../../ui/feedback.js';
import { SavingForm, type Changes } from '../../ui/saving-form.js';

export interface TabProps {
  site: SiteView;
}

interface Props extends TabProps {
  drafts: Changes[];
  patch: () => Input<'changeSite'>['body'];
  children: ReactNode;
}

/** Saves one tab of a site. */
export function SiteForm({ site, drafts, patch, children }: Props): ReactNode {
  const { tell } = useFeedback();
  const dirty = drafts.some((draft) => draft.dirty);
  const overtaken = drafts.some((draft) => draft.overtaken);
  const reset = () => drafts.forEach((draft) => draft.reset());
  const submit = useChange(
    async () => request('changeSite', { id: site.id, body: patch() }),
    () => {
      reset();
      tell('Saved');
    },
  );
  return (
    <SavingForm draft={{ dirty, overtaken, reset }} submit={submit}>
      {children}
    </SavingForm>
  );
}
