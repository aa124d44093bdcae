import { Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { idSchema } from '../../../../protocol/common.js';
import { matchesAny, normaliseNumber } from '../../../../protocol/numbers.js';
import { targetSchema } from '../../../../protocol/sites.js';
import { z } from 'zod';
import { invalid, validate } from '../../api/error.js';
import { useApi, whole } from '../../api/queries.js';
import { Button, IconButton } from '../../ui/button.js';
import { useDraft, type Binding } from '../../ui/draft.js';
import { LinesField, SelectField, TextField } from '../../ui/fields.js';
import { filledLines } from '../../ui/format.js';
import { Badge, Panel } from '../../ui/page.js';
import { SiteForm, type TabProps } from './site-form.js';

const rowsSchema = z.object({ rows: z.array(z.object({ name: idSchema, number: targetSchema })) });

type Row = { name: string; number: string };

/** Checked as rows, because a record would hide a repeated name, and its errors would not say which row. */
function destinationsOf(rows: Row[]): Record<string, string> {
  validate(rowsSchema, { rows });
  const repeated = rows.findIndex(({ name }, index) => rows.findIndex((row) => row.name === name) < index);
  if (repeated >= 0) throw invalid([{ path: `rows.${repeated}.name`, message: 'is used twice' }]);
  return Object.fromEntries(rows.map(({ name, number }) => [name, number]));
}

function Destinations({ value: rows, onChange }: Binding<Row[]>): ReactNode {
  const menus = useApi('listMenus', whole).data?.items ?? [];
  const groups = useApi('listGroups', whole).data?.items ?? [];
  const targets: [string, string][] = [
    ['', 'A number'],
    ...menus.map(({ id, name }): [string, string] => [`menu:${id}`, `Menu: ${name}`]),
    ...groups.map(({ id, name }): [string, string] => [`group:${id}`, `Ring group: ${name}`]),
  ];
  return (
    <>
      {rows.map((row, index) => {
        const bind = (key: keyof Row) => ({
          name: `rows.${index}.${key}`,
          value: row[key],
          onChange: (text: string) => onChange(rows.with(index, { ...row, [key]: text })),
        });
        const isNumber = !/^(menu|group):./.test(row.number);
        return (
          <div key={index} className="entry destination" role="group" aria-label={`Destination ${index + 1}`}>
            <TextField label="Name" placeholder="sales" autoFocus={row.name === ''} {...bind('name')} />
            <div className="target">
              <SelectField
                label="Leads to"
                options={targets}
                {...bind('number')}
                {...(isNumber && { name: `target.${index}`, value: '' })}
              />
              {isNumber && <TextField label="Number" type="tel" placeholder="200" {...bind('number')} />}
            </div>
            <IconButton
              label={`Remove destination ${index + 1}`}
              icon={Trash2}
              onClick={() => onChange(rows.toSpliced(index, 1))}
            />
          </div>
        );
      })}
      <div className="row">
        <Button icon={Plus} onClick={() => onChange([...rows, { name: '', number: '' }])}>
          Add a destination
        </Button>
      </div>
    </>
  );
}

function Verdict({ text, patterns }: { text: string; patterns: string[] }): ReactNode {
  if (!text.trim()) return 'Tries the patterns above, saved or not.';
  const number = normaliseNumber(text);
  const pattern = number && patterns.find((candidate) => matchesAny([candidate], number));
  if (pattern) {
    return (
      <>
        <Badge tone="good">Allowed</Badge> {number} matches <code>{pattern}</code>
      </>
    );
  }
  return (
    <>
      <Badge tone="bad">Refused</Badge> {number ? `No pattern matches ${number}` : 'That is no phone number'}
    </>
  );
}

export function NumbersTab({ site }: TabProps): ReactNode {
  const draft = useDraft({
    allowedNumbers: site.allowedNumbers,
    rows: Object.entries(site.destinations).map(([name, number]) => ({ name, number })),
  });
  const [trial, setTrial] = useState('');
  const { values, edits, bind } = draft;
  const patterns = filledLines(values.allowedNumbers);
  const patch = () => ({
    allowedNumbers: edits.allowedNumbers && patterns,
    destinations: edits.rows && destinationsOf(edits.rows),
  });
  return (
    <SiteForm site={site} drafts={[draft]} patch={patch}>
      <Panel
        title="Destinations"
        about="A button calls one by its name. It leads to a menu, a ring group or a number, which never reaches the browser and needs no pattern."
      >
        <Destinations {...bind('rows')} />
      </Panel>
      <Panel title="Dialpad" about="A number that a visitor types is refused unless it matches a pattern.">
        <LinesField
          label="Patterns"
          placeholder="1XX"
          hint={
            <>
              One a line. <code>X</code> is any digit, <code>Z</code> 1–9, <code>N</code> 2–9,{' '}
              <code>[1-4]</code> one of a set, and a final <code>.</code> one or more further digits.
            </>
          }
          {...bind('allowedNumbers')}
        />
        <TextField
          label="Would this be allowed?"
          name="trial"
          type="tel"
          value={trial}
          onChange={setTrial}
          // Enter here must not save the patterns that are only being tried.
          onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
          hint={
            <span aria-live="polite">
              <Verdict text={trial} patterns={patterns} />
            </span>
          }
        />
      </Panel>
    </SiteForm>
  );
}
