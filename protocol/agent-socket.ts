/**
 * A browser agent's WebSocket is a phone's, with a few more messages. It opens `/ws?site=:agent`, and its
 * `hello` has the link's secret as `siteToken`. A wrong or revoked link is closed with `tokenRefused`, and a
 * second tab on the same link replaces the first.
 *
 * An agent starts paused, and cannot dial or transfer. A contact comes as an `agent` message that names them,
 * then a `call` in the state `incoming`, which the page answers at once, with no ringing. From there `hold`,
 * `resume`, `dtmf`, `media` and `hang-up` work as on any phone. An agent whose audio does not come is paused.
 */

/** The colon keeps it apart from every site's id. */
export const agentSite = ':agent';

/** The secret is in the fragment, which no server or proxy logs. */
export const agentPagePath = (secret: string): string => `/agent#${secret}`;

/** `offline`: a link that nobody is signed in with. `unreachable`: a phone that failed, and is tried again soon. */
export const agentStates = [
  'offline',
  'paused',
  'ready',
  'ringing',
  'talking',
  'wrap-up',
  'unreachable',
] as const;

export type AgentState = (typeof agentStates)[number];

export interface AgentResult {
  /** One of the campaign's `results`. */
  result?: string;
  comment?: string;
  /** Puts the contact on the do-not-call list. */
  doNotCall?: boolean;
}

export type AgentCommand =
  /** During a call or its wrap-up, these two say what follows it. `agent-ready` also ends a wrap-up. */
  | { type: 'agent-ready' }
  | { type: 'agent-pause' }
  /** For one of this agent's last calls, during it or later. It replaces an earlier result. */
  | ({ type: 'agent-result'; callId: string } & AgentResult);

/** Everything that the agent's page shows besides the call. The gateway sends it whole on each change. */
export interface AgentView {
  name: string;
  campaign: { name: string; state: 'draft' | 'running' | 'paused' | 'finished'; results: string[] };
  state: AgentState;
  /** Whether they take another call after this one. */
  wantsCalls: boolean;
  /** What is left of the wrap-up, at the moment of sending. */
  wrapUpMs?: number;
  /** Of this call or the last. `saved` is the result once it is stored. */
  contact?: { callId: string; number: string; note: string; saved?: AgentResult };
}

export type AgentNews =
  | { type: 'agent'; agent: AgentView }
  /** A result was not stored, and `message` says why. */
  | { type: 'agent-error'; message: string };
