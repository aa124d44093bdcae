import type { ReactNode } from 'react';
import { useDraft } from '../../ui/draft.js';
import { NumberField } from '../../ui/fields.js';
import { Panel } from '../../ui/page.js';
import { SiteForm, type TabProps } from './site-form.js';

export function LimitsTab({ site }: TabProps): ReactNode {
  const draft = useDraft(site.limits, 'limits.');
  const { bind } = draft;
  return (
    <SiteForm site={site} drafts={[draft]} patch={() => ({ limits: draft.edits })}>
      <Panel title="For each visitor" about="Visitors are told apart by address, so an office counts as one.">
        <div className="columns">
          <NumberField label="Connections at once" {...bind('connectionsPerAddress')} />
          <NumberField label="Calls an hour" {...bind('callsPerHourPerAddress')} />
          <NumberField label="Longest call in seconds" hint="From the answer." {...bind('maxCallSeconds')} />
          <NumberField
            label="Idle time in seconds"
            hint="How long a line may lie unused while others wait."
            {...bind('idleLeaseSeconds')}
          />
        </div>
      </Panel>
      <Panel title="For the whole site" about="These cap what a script with many addresses could cost you.">
        <div className="columns">
          <NumberField label="Calls at once" {...bind('callsAtOnce')} />
          <NumberField
            label="Minutes a day"
            hint="Over the last 24 hours. Live calls end when they are used up."
            {...bind('minutesPerDay')}
          />
        </div>
      </Panel>
    </SiteForm>
  );
}
