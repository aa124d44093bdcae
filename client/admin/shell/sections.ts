import {
  Globe,
  History,
  KeyRound,
  Layers,
  LayoutDashboard,
  ListTree,
  Megaphone,
  PhoneCall,
  PhoneIncoming,
  PhoneOff,
  ScrollText,
  Settings,
  Users,
  Voicemail,
  Webhook,
  type LucideIcon,
} from 'lucide-react';
import type { ComponentType } from 'react';
import type { Overview } from '../../../protocol/admin.js';
import { AccountsScreen } from '../screens/accounts/accounts.js';
import { AuditScreen } from '../screens/audit.js';
import { CallbacksScreen } from '../screens/callbacks.js';
import { HistoryScreen } from '../screens/calls/history.js';
import { CampaignsScreen } from '../screens/campaigns/campaigns.js';
import { DoNotCallScreen } from '../screens/campaigns/do-not-call.js';
import { GroupsScreen } from '../screens/groups.js';
import { MenusScreen } from '../screens/menus/menus.js';
import { OverviewScreen } from '../screens/overview/overview.js';
import { PoolsScreen } from '../screens/pools.js';
import { RecordingsScreen } from '../screens/recordings/recordings.js';
import { SettingsScreen } from '../screens/settings.js';
import { SitesScreen } from '../screens/sites/sites.js';
import { TokensScreen } from '../screens/tokens.js';
import { WebhooksScreen } from '../screens/webhooks.js';

interface Screen {
  path: string;
  label: string;
  icon: LucideIcon;
  Component: ComponentType;
  /** How many things there wait for the owner. */
  waiting?: (overview: Overview) => number;
}

/** Both the navigation and the routes are made from this. */
export const sections: { title: string; screens: Screen[] }[] = [
  {
    title: 'Activity',
    screens: [
      { path: '/', label: 'Overview', icon: LayoutDashboard, Component: OverviewScreen },
      { path: '/calls', label: 'History', icon: History, Component: HistoryScreen },
      { path: '/recordings', label: 'Recordings', icon: Voicemail, Component: RecordingsScreen },
      {
        path: '/callbacks',
        label: 'Call-backs',
        icon: PhoneIncoming,
        Component: CallbacksScreen,
        waiting: ({ openCallbacks }) => openCallbacks,
      },
    ],
  },
  {
    title: 'Dialer',
    screens: [
      { path: '/campaigns', label: 'Campaigns', icon: Megaphone, Component: CampaignsScreen },
      { path: '/do-not-call', label: 'Do not call', icon: PhoneOff, Component: DoNotCallScreen },
    ],
  },
  {
    title: 'Set-up',
    screens: [
      { path: '/accounts', label: 'Accounts', icon: Users, Component: AccountsScreen },
      { path: '/pools', label: 'Pools', icon: Layers, Component: PoolsScreen },
      { path: '/sites', label: 'Sites', icon: Globe, Component: SitesScreen },
      { path: '/menus', label: 'Phone menus', icon: ListTree, Component: MenusScreen },
      { path: '/groups', label: 'Ring groups', icon: PhoneCall, Component: GroupsScreen },
    ],
  },
  {
    title: 'Gateway',
    screens: [
      { path: '/webhooks', label: 'Webhooks', icon: Webhook, Component: WebhooksScreen },
      { path: '/tokens', label: 'API tokens', icon: KeyRound, Component: TokensScreen },
      { path: '/audit', label: 'Audit log', icon: ScrollText, Component: AuditScreen },
      { path: '/settings', label: 'Settings', icon: Settings, Component: SettingsScreen },
    ],
  },
];
