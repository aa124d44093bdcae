import { Pause, Play, Trash2, Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import type { CampaignView } from '../../../../protocol/campaigns.js';
import { request } from '../../api/client.js';
import { useApi } from '../../api/queries.js';
import { Button, IconButton } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { counted } from '../../ui/format.js';
import { Page } from '../../ui/page.js';
import { deleted } from '../../ui/saving-form.js';
import { Loaded, Notice } from '../../ui/states.js';
import { AgentLinksTab } from './agent-links.js';
import { ContactsTab } from './contacts.js';
import { ProgressTab } from './progress.js';
import { SettingsTab } from './settings.js';
import { UploadDialog } from './upload.js';
import { campaignStateNames, modeNames, StateBadge } from './wording.js';

const progress = { path: '', label: 'Progress', Tab: ProgressTab };
const tabs = [
  progress,
  { path: '/contacts', label: 'Contacts', Tab: ContactsTab },
  { path: '/agents', label: 'Agent links', Tab: AgentLinksTab },
  { path: '/settings', label: 'Settings', Tab: SettingsTab },
];

function Actions({ campaign }: { campaign: CampaignView }): ReactNode {
  const { id, name, state, contacts, remaining } = campaign;
  const { ask, attempt } = useFeedback();
  const navigate = useNavigate();
  const [uploading, setUploading] = useState(false);
  const running = state === 'running';
  const resume = () => request('startCampaign', { id });
  const toggle = () => {
    if (running)
      return attempt(request('pauseCampaign', { id }), 'Paused. Calls under way go on to their end.');
    if (state === 'paused') return attempt(resume(), 'Resumed');
    ask({
      title: `Call ${counted(remaining, 'contact')}?`,
      text: 'Whether they have agreed to be called, and what local law asks of such calls, is for you to check.',
      action: 'Start calling',
      run: resume,
      done: 'Started',
    });
  };
  const remove = () =>
    ask({
      title: `Delete ${name}?`,
      text: 'Its contacts, their results and its agent links go too. Its calls stay in the history.',
      action: 'Delete',
      ifInCall: {
        title: 'This campaign is calling',
        text: 'Deleting it now hangs up on its contacts and agents.',
        action: 'Hang up and delete',
      },
      run: async (force) => {
        await request('deleteCampaign', { id, query: { force } });
        await navigate('/campaigns', { state: deleted });
      },
      done: `Deleted ${name}`,
    });
  return (
    <>
      <Button look={contacts === 0 ? 'primary' : 'plain'} icon={Upload} onClick={() => setUploading(true)}>
        Upload a list
      </Button>
      {(running || remaining > 0) && (
        <Button look={running ? 'plain' : 'primary'} icon={running ? Pause : Play} onClick={toggle}>
          {running ? 'Pause' : state === 'paused' ? 'Resume' : 'Start'}
        </Button>
      )}
      <IconButton label="Delete the campaign" icon={Trash2} onClick={remove} />
      {uploading && <UploadDialog campaign={campaign} onClose={() => setUploading(false)} />}
    </>
  );
}

function Tabs({ campaign }: { campaign: CampaignView }): ReactNode {
  const { id, mode, pauseReason } = campaign;
  const { attempt } = useFeedback();
  const stop = () => attempt(request('pauseCampaign', { id }), 'Paused until you resume it.');
  const { tab } = useParams();
  const shown = tabs.filter(({ Tab }) => mode !== 'message' || Tab !== AgentLinksTab);
  const current = shown.find(({ path }) => path === `/${tab}`) ?? progress;
  return (
    <>
      {pauseReason && (
        <Notice tone="warning" action={<Button onClick={stop}>Stop trying</Button>}>
          Paused. {pauseReason}
        </Notice>
      )}
      <nav className="tabs" aria-label="Campaign">
        {shown.map((each) => (
          <Link
            key={each.path}
            to={`/campaigns/${id}${each.path}`}
            aria-current={each === current ? 'page' : undefined}
          >
            {each.label}
          </Link>
        ))}
      </nav>
      <current.Tab key={id} campaign={campaign} />
    </>
  );
}

export function CampaignScreen(): ReactNode {
  const query = useApi('getCampaign', { id: useParams().id ?? '' });
  const { data } = query;
  const about = data && (
    <>
      <StateBadge of={campaignStateNames[data.state]} /> {modeNames[data.mode]} campaign
    </>
  );
  return (
    <Page
      title={data?.name ?? 'Campaign'}
      about={about}
      parent={{ to: '/campaigns', label: 'Campaigns' }}
      actions={data && <Actions campaign={data} />}
    >
      <Loaded query={query}>{(campaign) => <Tabs campaign={campaign} />}</Loaded>
    </Page>
  );
}
