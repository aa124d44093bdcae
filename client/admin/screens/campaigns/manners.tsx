/** The settings that say when, and how often, a contact may be called. */
import type { ReactNode } from 'react';
import { campaignDefaults, type CampaignSettings } from '../../../../protocol/campaigns.js';
import type { Binding, Draft } from '../../ui/draft.js';
import { ChoicesField, NumberField, SelectField, SwitchField, TextField } from '../../ui/fields.js';
import { Panel } from '../../ui/page.js';
import { dayNames, timeZones } from '../sites/hours.js';
import { orNone } from './fields.js';

const optOutKeys: [string, string][] = [
  ['', 'None'],
  ...[...'1234567890*#'].map((key): [string, string] => [key, key]),
];
const retried = { busy: 'Busy', noAnswer: 'No answer', interrupted: 'Interrupted' };

function part<Whole extends object, Key extends keyof Whole & string>(
  { name, value, onChange }: Binding<Whole>,
  key: Key,
): Binding<Whole[Key]> {
  return {
    name: `${name}.${key}`,
    value: value[key],
    onChange: (next) => onChange({ ...value, [key]: next }),
  };
}

function Hours(hours: Binding<NonNullable<CampaignSettings['callingHours']>>): ReactNode {
  const to = part(hours, 'to');
  return (
    <>
      <ChoicesField label="Days" options={dayNames} {...part(hours, 'days')} />
      <div className="columns">
        <TextField label="From" type="time" {...part(hours, 'from')} />
        <TextField
          label="Until"
          type="time"
          // An error of the hours as a whole shows here too.
          name={hours.name}
          value={to.value.replace('24:00', '00:00')}
          onChange={(time) => to.onChange(time.replace('00:00', '24:00'))}
        />
      </div>
    </>
  );
}

export function Manners({ bind }: Draft<CampaignSettings>): ReactNode {
  const { name, value, onChange } = bind('callingHours');
  return (
    <Panel title="Calling hours and opting out">
      <SwitchField
        label="Call only at set times"
        hint="In each contact's own time, as their row or their number tells it."
        name="limited"
        value={value !== null}
        onChange={(limited) => onChange(limited ? campaignDefaults.callingHours : null)}
      />
      {value && <Hours name={name} value={value} onChange={onChange} />}
      <div className="columns">
        {value && (
          <SelectField
            label="Time zone"
            hint="Where neither tells it, as with extensions."
            options={[['', "The gateway's"], ...timeZones]}
            {...orNone(bind('timeZone'))}
          />
        )}
        <SelectField
          label="Opt-out key"
          hint="A contact who presses it goes on the do-not-call list."
          options={optOutKeys}
          {...orNone(bind('optOutKey'))}
        />
      </div>
    </Panel>
  );
}

export function Retries(retries: Binding<CampaignSettings['retries']>): ReactNode {
  return (
    <Panel
      title="Calling again"
      about="A call counts as interrupted if the gateway stopped in the middle of it."
    >
      {(Object.keys(retried) as (keyof typeof retried)[]).map((key) => {
        const rule = part(retries, key);
        const wait = part(rule, 'afterSeconds');
        return (
          <div key={key} className="columns">
            <NumberField label={`${retried[key]}: further tries`} {...part(rule, 'times')} />
            <NumberField
              label={`${retried[key]}: minutes between`}
              name={wait.name}
              value={Math.round(wait.value / 0.6) / 100}
              onChange={(minutes) => wait.onChange(Math.round(60 * minutes))}
            />
          </div>
        );
      })}
    </Panel>
  );
}
