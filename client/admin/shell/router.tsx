import { SearchX, TriangleAlert } from 'lucide-react';
import { createBrowserRouter, Link } from 'react-router';
import { CallScreen } from '../screens/calls/call.js';
import { CampaignScreen } from '../screens/campaigns/campaign.js';
import { GuideScreen } from '../screens/guide/guide.js';
import { MenuScreen } from '../screens/menus/menu.js';
import { SiteScreen } from '../screens/sites/site.js';
import { Button } from '../ui/button.js';
import { Page, Panel } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Entrance } from './entrance.js';
import { sections } from './sections.js';

const notFound = (
  <Page title="Not found">
    <Panel>
      <Empty
        icon={SearchX}
        title="The console has no such page"
        action={<Link to="/">Go to the overview</Link>}
      />
    </Panel>
  </Page>
);

const broken = (
  <Page title="Something went wrong">
    <Panel>
      <Empty
        icon={TriangleAlert}
        title="This screen could not be shown"
        action={<Button onClick={() => location.reload()}>Reload</Button>}
      >
        If the gateway has been updated, reloading fetches its new console.
      </Empty>
    </Panel>
  </Page>
);

const screens = [
  ...sections.flatMap(({ screens }) => screens).map(({ path, Component }) => ({ path, Component })),
  { path: '/guide', Component: GuideScreen },
  { path: '/calls/:id', Component: CallScreen },
  { path: '/sites/:id/:tab?', Component: SiteScreen },
  { path: '/menus/:id', Component: MenuScreen },
  { path: '/campaigns/:id/:tab?', Component: CampaignScreen },
  { path: '*', element: notFound },
];

export const router = createBrowserRouter(
  [{ Component: Entrance, errorElement: broken, children: [{ errorElement: broken, children: screens }] }],
  { basename: '/admin' },
);
