import type { ReactNode } from 'react';
import { menuKeys, type Menu, type MenuKey, type MenuNode } from '../../../../protocol/menus.js';
import type { Binding, Draft } from '../../ui/draft.js';
import { LinesField, NumberField, SelectField, TextField } from '../../ui/fields.js';
import { Panel } from '../../ui/page.js';
import { PoolField } from '../pool-field.js';
import { ActionFields } from './action-fields.js';
import { fieldsOf } from './edits.js';
import { PromptFields } from './prompt-fields.js';

const keyOptions = menuKeys.map((key): [MenuKey, string] => [key, key]);
const phraseLabels: Record<keyof Menu['phrases'], string> = {
  miss: 'After a miss',
  choice: 'A choice with a key',
  wordChoice: 'A choice with no key',
  again: 'The key for “again”',
  main: 'The key for “main”',
  noAnswer: 'When nobody answers',
  star: 'The name of *',
  hash: 'The name of #',
};

export function MenuSettings({ draft: { bind } }: { draft: Draft<Menu> }): ReactNode {
  const [keys, limits, phrases] = [
    fieldsOf(bind('keys')),
    fieldsOf(bind('limits')),
    fieldsOf(bind('phrases')),
  ];
  const wayOut = fieldsOf(bind('wayOut'));
  return (
    <>
      <Panel title="General">
        <div className="columns">
          <TextField label="Name" {...bind('name')} />
          <NumberField label="Silence in seconds" hint="Before a re-prompt." {...bind('silenceSeconds')} />
          <SelectField label="Key for “again”" options={keyOptions} {...keys('again')} />
          <SelectField label="Key for “main”" options={keyOptions} {...keys('main')} />
        </div>
      </Panel>
      <Panel title="Way out" about="Taken after three silences or misses in a row.">
        <PromptFields message={wayOut('message')} audio={wayOut('audio')} />
        <ActionFields {...(wayOut('action') as Binding<MenuNode['action']>)} except={['none', 'back']} />
      </Panel>
      <Panel
        title="Calls that it places"
        about="Callers are anonymous, and these cap what they could cost you."
      >
        <div className="columns">
          <PoolField hint="Its lines carry the calls." {...bind('pool')} />
          <NumberField
            label="Calls at once"
            hint="Also of callers to its accounts."
            {...limits('callsAtOnce')}
          />
          <NumberField label="Calls an hour" hint="For each caller." {...limits('callsPerHourPerAddress')} />
          <NumberField
            label="Longest call in seconds"
            hint="From entering the menu."
            {...limits('maxCallSeconds')}
          />
          <NumberField label="Minutes a day" hint="Over the last 24 hours." {...limits('minutesPerDay')} />
        </div>
        <LinesField
          label="Patterns"
          placeholder="1XX"
          hint="Where a rung phone may redirect or transfer a caller, one a line. The menu's own numbers need none."
          {...bind('allowedNumbers')}
        />
      </Panel>
      <Panel
        title="Phrases"
        about="What the menu says by itself. {word}, {name} and {key} stand for those of a choice, and an empty phrase is left out."
      >
        <div className="columns">
          {(Object.entries(phraseLabels) as [keyof Menu['phrases'], string][]).map(([phrase, label]) => (
            <TextField key={phrase} label={label} {...phrases(phrase)} />
          ))}
        </div>
      </Panel>
    </>
  );
}
