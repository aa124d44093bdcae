import { useState, type ReactNode } from 'react';
import { useDraft } from '../../ui/draft.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { Panel } from '../../ui/page.js';
import { EmbedCode } from './embed-code.js';
import { SiteForm, type TabProps } from './site-form.js';
import { WidgetPreview } from './widget-preview.js';

export function WidgetTab({ site }: TabProps): ReactNode {
  const draft = useDraft(site.look, 'look.');
  const { values, bind } = draft;
  const names = Object.keys(site.destinations);
  const [to, setTo] = useState(names[0] ?? '');
  return (
    <>
      <SiteForm site={site} drafts={[draft]} patch={() => ({ look: draft.edits })}>
        <Panel title="Look" about="A saved change reaches your pages with no new embed code.">
          <WidgetPreview look={values} to={to} />
          <div className="columns">
            <TextField label="Label" {...bind('label')} />
            <TextField label="Colour" type="color" {...bind('color')} />
            <SelectField
              label="Shape"
              options={{ pill: 'Pill', rounded: 'Rounded', square: 'Square' }}
              {...bind('shape')}
            />
            <SelectField
              label="Theme"
              options={{ auto: "As the visitor's system", light: 'Light', dark: 'Dark' }}
              {...bind('theme')}
            />
            <SelectField
              label="Corner for a call"
              options={{ 'bottom-right': 'Bottom right', 'bottom-left': 'Bottom left' }}
              {...bind('corner')}
            />
          </div>
        </Panel>
      </SiteForm>
      <Panel
        title="Embed code"
        about="Put the script on every page, so that a call goes on as the visitor browses."
      >
        <SelectField
          label="The button"
          name="to"
          options={[
            ...names.map((name): [string, string] => [name, `Calls ${name}`]),
            ['', 'Opens the dialpad'],
          ]}
          value={to}
          onChange={setTo}
        />
        <EmbedCode site={site} to={to} />
      </Panel>
    </>
  );
}
