import type { ReactNode } from 'react';
import { useDraft } from '../../ui/draft.js';
import { LinesField, SwitchField, TextField } from '../../ui/fields.js';
import { filledLines } from '../../ui/format.js';
import { Panel } from '../../ui/page.js';
import { PoolField } from '../pool-field.js';
import { SiteForm, type TabProps } from './site-form.js';

export function GeneralTab({ site }: TabProps): ReactNode {
  const { name, pool, origins, phonePage, callbacks, recordCalls, recordingNotice } = site;
  const draft = useDraft({ name, pool, origins, phonePage, callbacks, recordCalls, recordingNotice });
  const features = useDraft(site.features, 'features.');
  const { bind, edits } = draft;
  const patch = () => ({
    ...edits,
    origins: edits.origins && filledLines(edits.origins),
    features: features.dirty ? features.edits : undefined,
  });
  return (
    <SiteForm site={site} drafts={[draft, features]} patch={patch}>
      <Panel title="Website">
        <div className="columns">
          <TextField label="Name" hint="Visitors see it on the phone." {...bind('name')} />
          <PoolField hint="Where its lines come from." {...bind('pool')} />
        </div>
        <LinesField
          label="Origins"
          placeholder="https://www.example.com"
          hint="The websites whose pages may use this site, one a line. With and without www are two origins."
          {...bind('origins')}
        />
        <SwitchField
          label="Stand-alone phone page"
          hint={`The gateway serves it at /?site=${site.id}`}
          {...bind('phonePage')}
        />
      </Panel>
      <Panel title="What visitors may do">
        <SwitchField
          label="Ask to be called back"
          hint="When the site is closed, no line is free or nobody answers."
          {...bind('callbacks')}
        />
        <SwitchField
          label="Press keys in a call"
          hint="Turn it off if your PBX has feature codes that dial out."
          {...features.bind('dtmf')}
        />
        <SwitchField label="Take incoming calls" {...features.bind('incoming')} />
        <SwitchField label="Forward an incoming call" {...features.bind('forward')} />
        <SwitchField
          label="Transfer a call"
          hint="The gateway cannot end a call once it is transferred or forwarded."
          {...features.bind('transfer')}
        />
      </Panel>
      <Panel title="Recording">
        <SwitchField
          label="Record calls"
          hint="Both parties hear the notice first. Holds and menus are left out. Check what the law asks of you."
          {...bind('recordCalls')}
        />
        {(draft.values.recordCalls || 'recordingNotice' in edits) && (
          <TextField label="Spoken notice" {...bind('recordingNotice')} />
        )}
      </Panel>
    </SiteForm>
  );
}
