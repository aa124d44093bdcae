import { ExternalLink, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import type { SiteView } from '../../../../protocol/sites.js';
import { request } from '../../api/client.js';
import { useApi } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { Page } from '../../ui/page.js';
import { deleted } from '../../ui/saving-form.js';
import { Loaded } from '../../ui/states.js';
import { AccessTab } from './access.js';
import { GeneralTab } from './general.js';
import { HoursTab } from './hours.js';
import { LimitsTab } from './limits.js';
import { NumbersTab } from './numbers.js';
import { WidgetTab } from './widget.js';

const general = { path: '', label: 'General', Tab: GeneralTab };
const tabs = [
  general,
  { path: '/numbers', label: 'Numbers', Tab: NumbersTab },
  { path: '/hours', label: 'Opening hours', Tab: HoursTab },
  { path: '/limits', label: 'Limits', Tab: LimitsTab },
  { path: '/access', label: 'Signed tokens', Tab: AccessTab },
  { path: '/widget', label: 'Widget', Tab: WidgetTab },
];

function Actions({ id, name, phonePage }: SiteView): ReactNode {
  const { ask } = useFeedback();
  const navigate = useNavigate();
  const remove = () =>
    ask({
      title: `Delete ${name}?`,
      text: 'Its buttons and its phone page stop working. Its calls stay in the history.',
      action: 'Delete',
      ifInCall: {
        title: 'This site has a live call',
        text: 'Deleting it now hangs up on everyone who is calling through it.',
        action: 'Hang up and delete',
      },
      run: async (force) => {
        await request('deleteSite', { id, query: { force } });
        await navigate('/sites', { state: deleted });
      },
      done: `Deleted ${name}`,
    });
  return (
    <>
      {phonePage && (
        <a className="button plain" href={`/?site=${id}`} target="_blank" rel="noreferrer">
          <ExternalLink className="icon" aria-hidden />
          Open the phone
        </a>
      )}
      {id !== 'default' && (
        <Button icon={Trash2} onClick={remove}>
          Delete the site
        </Button>
      )}
    </>
  );
}

export function SiteScreen(): ReactNode {
  const { id = '', tab } = useParams();
  const query = useApi('getSite', { id });
  const current = tabs.find(({ path }) => path === `/${tab}`) ?? general;
  return (
    <Page
      title={query.data?.name ?? 'Site'}
      parent={{ to: '/sites', label: 'Sites' }}
      actions={query.data && <Actions {...query.data} />}
    >
      <Loaded query={query}>
        {(site) => (
          <>
            <nav className="tabs" aria-label="Site">
              {tabs.map(({ path, label }) => (
                <Link
                  key={path}
                  to={`/sites/${id}${path}`}
                  aria-current={path === current.path ? 'page' : undefined}
                >
                  {label}
                </Link>
              ))}
            </nav>
            <div className="narrow stack">
              <current.Tab key={id} site={site} />
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}
