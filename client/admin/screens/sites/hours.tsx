import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { OpeningHours } from '../../../../protocol/hours.js';
import { Button, IconButton } from '../../ui/button.js';
import { useDraft, type Binding } from '../../ui/draft.js';
import { ChoicesField, LinesField, SelectField, SwitchField, TextField } from '../../ui/fields.js';
import { filledLines } from '../../ui/format.js';
import { Badge, Panel } from '../../ui/page.js';
import { SiteForm, type TabProps } from './site-form.js';

type Period = OpeningHours['periods'][number];

export const dayNames = {
  mon: 'Mon',
  tue: 'Tue',
  wed: 'Wed',
  thu: 'Thu',
  fri: 'Fri',
  sat: 'Sat',
  sun: 'Sun',
};
const workingWeek: Period = { days: ['mon', 'tue', 'wed', 'thu', 'fri'], from: '09:00', to: '17:00' };
const usualHours: OpeningHours = {
  timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  periods: [workingWeek],
  closedOn: [],
};
export const timeZones = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])].map(
  (zone): [string, string] => [zone, zone.replaceAll('_', ' ')],
);

function Periods({ name, value: periods, onChange }: Binding<Period[]>): ReactNode {
  return (
    <>
      {periods.map((period, index) => {
        const bind = <Key extends keyof Period>(key: Key): Binding<Period[Key]> => ({
          name: `${name}.${index}.${key}`,
          value: period[key],
          onChange: (value) => onChange(periods.with(index, { ...period, [key]: value })),
        });
        const to = bind('to');
        return (
          <div key={index} className="period" role="group" aria-label={`Period ${index + 1}`}>
            <ChoicesField label="Days" options={dayNames} {...bind('days')} />
            <div className="entry">
              <TextField label="Opens" type="time" {...bind('from')} />
              {/* A time field knows no 24:00. */}
              <TextField
                label="Closes"
                type="time"
                name={to.name}
                value={to.value === '24:00' ? '00:00' : to.value}
                onChange={(time) => to.onChange(time === '00:00' ? '24:00' : time)}
              />
              <IconButton
                label={`Remove period ${index + 1}`}
                icon={Trash2}
                onClick={() => onChange(periods.toSpliced(index, 1))}
              />
            </div>
          </div>
        );
      })}
      <div className="row">
        <Button icon={Plus} onClick={() => onChange([...periods, workingWeek])}>
          Add a period
        </Button>
        <small>
          {periods.length > 0
            ? 'A period may run past midnight.'
            : 'With no period, the site is always closed.'}
        </small>
      </div>
    </>
  );
}

export function HoursTab({ site }: TabProps): ReactNode {
  const use = useDraft({ limited: site.openingHours !== null });
  const hours = useDraft(site.openingHours ?? usualHours, 'openingHours.');
  const { values, bind } = hours;
  const patch = () => ({
    openingHours: use.values.limited ? { ...values, closedOn: filledLines(values.closedOn) } : null,
  });
  return (
    <SiteForm site={site} drafts={[use, hours]} patch={patch}>
      <Panel
        title="Opening hours"
        about="Outside them, visitors cannot start a call."
        actions={site.open ? <Badge tone="good">Open now</Badge> : <Badge>Closed now</Badge>}
      >
        <SwitchField label="Take calls only at set times" {...use.bind('limited')} />
        {use.values.limited && (
          <>
            <SelectField label="Time zone" options={timeZones} {...bind('timeZone')} />
            <Periods {...bind('periods')} />
            <LinesField
              label="Closed on"
              placeholder="2030-12-25"
              hint="Holidays as year-month-day, one a line."
              {...bind('closedOn')}
            />
          </>
        )}
      </Panel>
    </SiteForm>
  );
}
