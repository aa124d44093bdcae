import { Check, Users } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { request } from '../../api/client.js';
import { useApi } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { counted, formatCount } from '../../ui/format.js';
import { Page, Panel } from '../../ui/page.js';
import { useParamState } from '../../ui/params.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { AccountTable } from '../accounts/account-table.js';
import { AccountDialogs, AddButtons } from '../accounts/add-buttons.js';
import { buttonSiteId, Publish } from './publish.js';
import { TestCall } from './test-call.js';

const order = ['accounts', 'register', 'call', 'embed'] as const;
const steps = {
  accounts: {
    title: 'Add accounts',
    about:
      'Make an extension on your PBX for each visitor who may call at the same time, and enter them here.',
  },
  register: {
    title: 'Watch them register',
    about: "The gateway signs each one in to your PBX. If that fails, the PBX's reason shows here.",
  },
  call: { title: 'Make a test call', about: 'This page borrows a line and calls as a visitor would.' },
  embed: { title: 'Copy the embed code', about: 'Say where the button will be, and whom it rings.' },
};
const accountsShown = 10;

function Registrations(): ReactNode {
  const all = useApi('listAccounts', { query: { limit: accountsShown } });
  const failed =
    useApi('listAccounts', { query: { limit: accountsShown, registration: 'failed' } }).data?.items ?? [];
  return (
    <Loaded query={all}>
      {({ items, total }) => (
        <>
          <AccountTable
            accounts={[
              ...failed,
              ...items.filter(({ id }) => !failed.some((other) => other.id === id)),
            ].slice(0, accountsShown)}
            empty={<Empty icon={Users} title="No accounts yet" />}
          />
          {total > accountsShown && <Link to="/accounts">All {formatCount(total)} accounts</Link>}
        </>
      )}
    </Loaded>
  );
}

export function GuideScreen(): ReactNode {
  const { oneOf, set } = useParamState();
  const { attempt } = useFeedback();
  const navigate = useNavigate();
  const overview = useApi('getOverview', {}).data;
  const site = useApi('getSite', { id: 'default' });
  const sites = useApi('listSites', { query: { limit: 1000 } });
  const buttonSite = sites.data?.items.find(({ id }) => id === buttonSiteId);
  const completed = useApi('listCalls', { query: { state: 'completed', limit: 1 } }).data;

  const step = oneOf('step', order) ?? 'accounts';
  const index = order.indexOf(step);
  const next = order[index + 1];
  const accounts = overview?.accounts ?? 0;
  const done = {
    accounts: accounts > 0,
    register: accounts > 0 && overview && overview.lines.free + overview.lines.leased > 0,
    call: completed?.items.some(({ practice }) => !practice || accounts === 0),
    embed: buttonSite !== undefined,
  };
  const finish = () =>
    attempt(
      request('changeSettings', { body: { guideDone: true } }).then(() => navigate('/')),
      'The guide stays under Settings',
    );

  return (
    <Page
      title="Welcome to Ringdown"
      about="Four short steps lead from your PBX to a call button on your website."
      actions={next && <Button onClick={finish}>Skip the guide</Button>}
    >
      <nav aria-label="Steps">
        <ol className="steps">
          {order.map((name, position) => (
            <li key={name}>
              <Link to={`?step=${name}`} aria-current={name === step ? 'step' : undefined}>
                <span className={done[name] ? 'mark done' : 'mark'}>
                  {done[name] ? <Check className="icon" role="img" aria-label="Done:" /> : position + 1}
                </span>{' '}
                {steps[name].title}
              </Link>
            </li>
          ))}
        </ol>
      </nav>
      <Panel {...steps[step]}>
        {step === 'accounts' && (
          <>
            <div className="row">
              <AddButtons />
            </div>
            {accounts > 0 && <Notice tone="good">You have {counted(accounts, 'account')}.</Notice>}
            {accounts === 0 && overview?.practice && (
              <Notice action={<Link to="?step=call">Try a call first</Link>}>
                No PBX at hand? The practice PBX lends you lines until you add your own.
              </Notice>
            )}
          </>
        )}
        {step === 'register' && <Registrations />}
        {step === 'call' && <Loaded query={site}>{(data) => <TestCall site={data} />}</Loaded>}
        {step === 'embed' && <Loaded query={sites}>{() => <Publish site={buttonSite} />}</Loaded>}
      </Panel>
      <div className="form-buttons">
        <Button busy={index === 0} onClick={() => set({ step: order[index - 1] })}>
          Back
        </Button>
        <Button look="primary" onClick={next ? () => set({ step: next }) : finish}>
          {next ? 'Next' : 'Finish'}
        </Button>
      </div>
      <AccountDialogs />
    </Page>
  );
}
