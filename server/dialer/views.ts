/** A campaign as the API shows it. */
import type { AgentLink, AgentStatus } from '../../protocol/agents.js';
import type {
  CampaignCounts,
  CampaignProgress,
  CampaignState,
  CampaignView,
} from '../../protocol/campaigns.js';
import type { StoredCampaign } from '../store/dialer/campaign-rows.js';

/** What one gateway is doing for a campaign. */
export type Report = Pick<CampaignProgress, 'calls' | 'agents' | 'waitingFor' | 'waitingUntil'>;

export const shownState = ({ state }: StoredCampaign): CampaignState =>
  state === 'outage' ? 'paused' : state;

export function campaignView(campaign: StoredCampaign, counts: CampaignCounts): CampaignView {
  const { listed, importId, nextCallAt, answered, abandoned, ...shown } = campaign;
  return { ...shown, ...counts, state: shownState(campaign) };
}

export function progressView(
  campaign: StoredCampaign,
  { counts, links, reports }: { counts: CampaignCounts; links: AgentLink[]; reports: Report[] },
): CampaignProgress {
  const { answered, abandoned, pauseReason } = campaign;
  const live = new Map(reports.flatMap(({ agents }) => agents).map((agent) => [agent.id, agent]));
  const agents: AgentStatus[] = [
    ...campaign.agents.map((id) => ({ id, name: id, kind: 'phone', state: 'paused' }) as const),
    ...links.map(({ id, name }) => ({ id, name, kind: 'browser', state: 'offline' }) as const),
  ];
  const sum = (phase: keyof Report['calls']): number =>
    reports.reduce((total, { calls }) => total + calls[phase], 0);
  const reasons = reports.map(({ waitingFor }) => waitingFor);
  // One gateway's lack of agents says little while another has some.
  const telling = reasons.every((reason) => reason === 'agents')
    ? reasons
    : reasons.filter((reason) => reason !== 'agents');
  const waitingFor = campaign.state === 'running' && telling.every(Boolean) ? telling[0] : undefined;
  return {
    ...{ state: shownState(campaign), pauseReason, ...counts, answered, abandoned },
    waitingFor,
    waitingUntil: waitingFor && reports.find((report) => report.waitingFor === waitingFor)?.waitingUntil,
    calls: { ringing: sum('ringing'), waiting: sum('waiting'), talking: sum('talking') },
    agents: campaign.mode === 'message' ? [] : agents.map((agent) => live.get(agent.id) ?? agent),
    abandonedPercent: answered === 0 ? 0 : Math.round((10_000 * abandoned) / answered) / 100,
  };
}
