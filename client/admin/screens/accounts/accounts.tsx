import { SearchX, Users } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { accountViewSchema } from '../../../../protocol/accounts.js';
import { useApi } from '../../api/queries.js';
import { SelectFilter, TextFilter } from '../../ui/filters.js';
import { Page, Panel } from '../../ui/page.js';
import { Pager, usePageQuery } from '../../ui/pager.js';
import { useParamState } from '../../ui/params.js';
import { Empty, Loaded } from '../../ui/states.js';
import { usePoolOptions } from '../pool-field.js';
import { AccountTable, registrations } from './account-table.js';
import { AccountDialogs, AddButtons } from './add-buttons.js';

const states = accountViewSchema.shape.registration.options;

export function AccountsScreen(): ReactNode {
  const { get, oneOf } = useParamState();
  const leased = oneOf('leased', ['yes', 'no']);
  const filter = {
    search: get('search'),
    pool: get('pool'),
    registration: oneOf('registration', states),
    leased: leased && leased === 'yes',
  };
  const accounts = useApi('listAccounts', { query: { ...filter, ...usePageQuery() } });
  const empty = Object.values(filter).some((value) => value !== undefined) ? (
    <Empty icon={SearchX} title="No account matches" action={<Link to="/accounts">Clear the filters</Link>} />
  ) : (
    <Empty icon={Users} title="No accounts yet">
      Make an extension on your PBX for each visitor who may call at the same time, and add them here.
    </Empty>
  );
  return (
    <Page title="Accounts" about="The lines on your PBX that visitors borrow." actions={<AddButtons />}>
      <Panel>
        <div className="filters" role="search">
          <TextFilter label="Search" name="search" type="search" placeholder="Username, name or domain" />
          <SelectFilter label="Pool" name="pool" options={usePoolOptions()} />
          <SelectFilter
            label="Registration"
            name="registration"
            options={states.map((state) => [state, registrations[state][0]])}
          />
          <SelectFilter
            label="Lease"
            name="leased"
            options={Object.entries({ yes: 'Leased', no: 'Not leased' })}
          />
        </div>
        <Loaded query={accounts}>
          {(page) => (
            <>
              <AccountTable accounts={page.items} empty={empty} />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </Panel>
      <AccountDialogs />
    </Page>
  );
}
