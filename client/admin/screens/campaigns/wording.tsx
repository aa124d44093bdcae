import type { ReactNode } from 'react';
import type { AgentState } from '../../../../protocol/agent-socket.js';
import type {
  CampaignMode,
  CampaignState,
  ContactOutcome,
  WaitReason,
} from '../../../../protocol/campaigns.js';
import { Badge, type Tone } from '../../ui/page.js';
import { callStates, causeTexts } from '../calls/wording.js';

type Wording = [text: string, tone: Tone];

export const modeNames: Record<CampaignMode, string> = {
  message: 'Message',
  progressive: 'Progressive',
  predictive: 'Predictive',
};

export const modeHints: Record<CampaignMode, string> = {
  message: 'Each contact hears their own message. No agents are needed.',
  progressive: 'One call for each free agent.',
  predictive:
    'Dials ahead of the agents. They must connect at once: in a browser, or on a phone that answers by itself.',
};

export const callsHints: Record<CampaignMode, string> = {
  message: 'Ringing and answered, together.',
  progressive: 'Allow one for each agent.',
  predictive: 'Allow two or three for each agent, or it cannot dial ahead.',
};

export const campaignStateNames: Record<CampaignState, Wording> = {
  draft: ['Not started', 'neutral'],
  running: ['Running', 'good'],
  paused: ['Paused', 'warning'],
  finished: ['Finished', 'info'],
};

/** In the order of the progress bar. */
export const outcomeNames: Record<ContactOutcome, Wording> = {
  delivered: ['Delivered', 'good'],
  connected: ['Connected', 'good'],
  busy: ['Busy', 'warning'],
  'no-answer': ['No answer', 'warning'],
  abandoned: ['Abandoned', 'bad'],
  failed: ['Failed', 'bad'],
  interrupted: ['Interrupted', 'bad'],
  'do-not-call': ['Do not call', 'neutral'],
  calling: ['Calling', 'info'],
  pending: ['Pending', 'neutral'],
};

export const agentStateNames: Record<AgentState, Wording> = {
  offline: ['Offline', 'neutral'],
  paused: ['Paused', 'warning'],
  ready: ['Ready', 'good'],
  ringing: ['Ringing', 'info'],
  talking: ['Talking', 'info'],
  'wrap-up': ['Wrapping up', 'neutral'],
  unreachable: ['Unreachable', 'bad'],
};

export const waitTexts: Record<WaitReason, string> = {
  'calling-hours': 'Waiting: it is outside the calling hours of the remaining contacts.',
  retries: 'Waiting: the remaining contacts are to be called again later.',
  agents: 'Waiting for a free agent.',
  lines: 'Waiting for a free line in the pool.',
};

const endings = new Map([
  ...Object.entries(callStates).map(([state, [text]]) => [state, text] as const),
  ...Object.entries(causeTexts),
]);

/** A contact's detail, such as "not-found (404)", in the words of the history. */
export const detailText = (detail = ''): string =>
  detail.replace(/^[a-z-]+(?=$| \(\d+\)$)/, (code) => endings.get(code) ?? code);

export function StateBadge({ of: [text, tone] }: { of: Wording }): ReactNode {
  return <Badge tone={tone}>{text}</Badge>;
}
