import { PhoneOff, Plus, SearchX, Trash2, Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { BlockedNumber } from '../../../../protocol/campaigns.js';
import { request } from '../../api/client.js';
import { useApi, useChange } from '../../api/queries.js';
import { Button, IconButton } from '../../ui/button.js';
import { FormDialog } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { TextFilter } from '../../ui/filters.js';
import { Page, Panel } from '../../ui/page.js';
import { Pager, usePageQuery } from '../../ui/pager.js';
import { useParamState } from '../../ui/params.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Time } from '../../ui/time.js';
import { FileImport } from '../file-import.js';
import { CountryField } from './fields.js';

const sources: Record<BlockedNumber['source'], string> = {
  admin: 'An administrator',
  key: 'The contact, with the opt-out key',
  agent: 'An agent',
};

function useCountry(): { country?: string; field: ReactNode } {
  const [country, setCountry] = useState<string | null>(null);
  const hint = 'Choose it for national numbers, so that they match in every campaign.';
  return {
    country: country ?? undefined,
    field: <CountryField name="country" hint={hint} value={country} onChange={setCountry} />,
  };
}

function AddDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { values, bind } = useDraft({ number: '' });
  const { country, field } = useCountry();
  const submit = useChange(() => request('addDoNotCallEntry', { body: { ...values, country } }), onClose);
  return (
    <FormDialog title="Add a number" action="Add" submit={submit} onClose={onClose}>
      <TextField label="Number" type="tel" {...bind('number')} />
      {field}
    </FormDialog>
  );
}

function ImportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { country, field } = useCountry();
  return (
    <FileImport
      title="Import numbers"
      noun="number"
      hint="CSV, text or xlsx, with a number in each row."
      fields={field}
      send={(body, query) => request('importDoNotCallEntries', { query: { ...query, country }, body })}
      onClose={onClose}
    />
  );
}

export function DoNotCallScreen(): ReactNode {
  const search = useParamState().get('search');
  const entries = useApi('listDoNotCallEntries', { query: { search, ...usePageQuery() } });
  const [dialog, setDialog] = useState<'add' | 'import'>();
  const { ask } = useFeedback();
  const remove = ({ number }: BlockedNumber) =>
    ask({
      title: `Take ${number} off the list?`,
      text: 'Campaigns may then call it again.',
      action: 'Take it off',
      run: () => request('deleteDoNotCallEntry', { id: number }),
      done: `Took ${number} off the list`,
    });
  return (
    <Page
      title="Do not call"
      about="No campaign calls these numbers. The list is checked at the moment of dialling."
      actions={
        <>
          <Button icon={Upload} onClick={() => setDialog('import')}>
            Import a file
          </Button>
          <Button look="primary" icon={Plus} onClick={() => setDialog('add')}>
            Add a number
          </Button>
        </>
      }
    >
      <Panel>
        <div className="filters" role="search">
          <TextFilter label="Search" name="search" type="search" placeholder="Number" />
        </div>
        <Loaded query={entries}>
          {(page) => (
            <>
              <Table
                label="Do-not-call list"
                rows={page.items}
                columns={{
                  Number: ({ number }) => <strong>{number}</strong>,
                  'Added by': ({ source }) => sources[source],
                  Added: ({ addedAt }) => <Time at={addedAt} />,
                }}
                actions={(entry) => (
                  <IconButton label={`Remove ${entry.number}`} icon={Trash2} onClick={() => remove(entry)} />
                )}
                empty={
                  search ? (
                    <Empty icon={SearchX} title="No number matches" />
                  ) : (
                    <Empty icon={PhoneOff} title="The list is empty">
                      Contacts who press a campaign's opt-out key are added by themselves.
                    </Empty>
                  )
                }
              />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </Panel>
      {dialog === 'add' && <AddDialog onClose={() => setDialog(undefined)} />}
      {dialog === 'import' && <ImportDialog onClose={() => setDialog(undefined)} />}
    </Page>
  );
}
