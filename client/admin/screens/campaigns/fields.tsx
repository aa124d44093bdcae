import examples from 'libphonenumber-js/mobile/examples';
import type { ReactNode } from 'react';
import type { CampaignMode } from '../../../../protocol/campaigns.js';
import type { Binding } from '../../ui/draft.js';
import { Field, SelectField } from '../../ui/fields.js';
import { modeHints, modeNames } from './wording.js';

const regions = new Intl.DisplayNames('en', { type: 'region' });
// The library's own list of countries would bring all its numbering plans along.
const countries = Object.keys(examples)
  .map((code): [string, string] => [code, regions.of(code) ?? code])
  .sort((a, b) => a[1].localeCompare(b[1]));

/** For a select, whose empty choice is the API's `null`. */
export function orNone({ name, value, onChange }: Binding<string | null>): Binding<string> {
  return { name, value: value ?? '', onChange: (chosen) => onChange(chosen || null) };
}

export function CountryField(props: Binding<string | null> & { hint: string }): ReactNode {
  const options: [string, string][] = [['', 'None: keep numbers as written'], ...countries];
  return <SelectField label="Country" hint={props.hint} options={options} {...orNone(props)} />;
}

export function ModeField(props: Binding<CampaignMode>): ReactNode {
  return <SelectField label="Mode" hint={modeHints[props.value]} options={modeNames} {...props} />;
}

export function SpokenField(props: Binding<string> & { label: string; hint: string }): ReactNode {
  const { value, onChange, ...labelled } = props;
  return (
    <Field {...labelled}>
      {(control) => (
        <textarea
          {...control}
          className="field prose"
          rows={3}
          value={value}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Field>
  );
}
