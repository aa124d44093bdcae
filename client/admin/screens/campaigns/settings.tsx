import type { ReactNode } from 'react';
import type { CampaignPatch, CampaignSettings, CampaignView } from '../../../../protocol/campaigns.js';
import { request } from '../../api/client.js';
import { useChange } from '../../api/queries.js';
import { useDraft, type Draft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { LinesField, NumberField, TextField } from '../../ui/fields.js';
import { filledLines } from '../../ui/format.js';
import { Panel } from '../../ui/page.js';
import { SavingForm } from '../../ui/saving-form.js';
import { MenuField } from '../menus/menu-field.js';
import { PoolField } from '../pool-field.js';
import { CountryField, ModeField, orNone, SpokenField } from './fields.js';
import { Manners, Retries } from './manners.js';
import { callsHints } from './wording.js';

type Props = Draft<CampaignSettings>;

function Message({ bind }: Props): ReactNode {
  return (
    <Panel title="Message" about="It is spoken once the contact's greeting has ended.">
      <SpokenField label="Usual message" hint="For contacts whose row has none." {...bind('message')} />
      <MenuField label="Menu after the message" hint="With none, the call ends." {...orNone(bind('menu'))} />
    </Panel>
  );
}

function Agents({ values, bind }: Props): ReactNode {
  return (
    <Panel title="Agents">
      <div className="columns">
        <LinesField label="Agents' phones" hint="Their numbers, one a line." {...bind('agents')} />
        <LinesField
          label="Results"
          hint="What a browser agent chooses from, one a line."
          {...bind('results')}
        />
        <NumberField
          label="Wrap-up seconds"
          hint="An agent's rest after each call."
          {...bind('wrapUpSeconds')}
        />
        {values.mode === 'predictive' ? (
          <NumberField
            label="Abandonment limit, percent"
            hint="Of answered calls. With 0, it never dials ahead."
            {...bind('abandonLimitPercent')}
          />
        ) : (
          <NumberField
            label="Longest wait, seconds"
            hint="On hold, until an agent answers."
            {...bind('waitSeconds')}
          />
        )}
      </div>
      <SpokenField
        label="Notice"
        hint="Spoken to a contact whom no agent takes."
        {...bind('abandonNotice')}
      />
    </Panel>
  );
}

function Lines({ values, bind }: Props): ReactNode {
  return (
    <Panel title="Lines">
      <div className="columns">
        <PoolField {...bind('pool')} />
        <NumberField label="Lines left to visitors" {...bind('leaveLines')} />
        <NumberField label="Calls at once" hint={callsHints[values.mode]} {...bind('maxCalls')} />
        <NumberField label="Calls a minute" {...bind('callsPerMinute')} />
        <NumberField label="Seconds of ringing" {...bind('ringSeconds')} />
        <NumberField label="Longest call, seconds" {...bind('maxCallSeconds')} />
      </div>
      <LinesField
        label="Redirects and transfers may go to"
        placeholder="1XX"
        hint="Number patterns, one a line. With none, all are refused."
        {...bind('allowedNumbers')}
      />
    </Panel>
  );
}

export function SettingsTab({ campaign }: { campaign: CampaignView }): ReactNode {
  const { tell } = useFeedback();
  const draft = useDraft<CampaignSettings>(campaign);
  const { values, edits, bind } = draft;
  const body: CampaignPatch = {
    ...edits,
    ...(edits.agents && { agents: filledLines(edits.agents) }),
    ...(edits.allowedNumbers && { allowedNumbers: filledLines(edits.allowedNumbers) }),
    ...(edits.results && { results: filledLines(edits.results) }),
  };
  const submit = useChange(
    async () => request('changeCampaign', { id: campaign.id, body }),
    () => {
      draft.reset();
      tell('Saved');
    },
  );
  return (
    <div className="narrow">
      <SavingForm draft={draft} submit={submit}>
        <Panel title="General">
          <TextField label="Name" {...bind('name')} />
          <div className="columns">
            <ModeField {...bind('mode')} />
            <CountryField
              hint="Of national numbers, in lists that you upload from now on."
              {...bind('country')}
            />
          </div>
        </Panel>
        {values.mode === 'message' ? <Message {...draft} /> : <Agents {...draft} />}
        <Lines {...draft} />
        <Manners {...draft} />
        <Retries {...bind('retries')} />
      </SavingForm>
    </div>
  );
}
