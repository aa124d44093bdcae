/** A call under way. */
export const liveStates = [
  'setup',
  'ringing',
  'early-media',
  'incoming',
  'in-call',
  'local-held',
  'remote-held',
  'both-held',
] as const;

/** A call that is over. */
export const outcomes = [
  'completed',
  'cancelled',
  'rejected',
  'busy',
  'not-found',
  'unavailable',
  'not-allowed',
  'transferred',
  'error',
] as const;

export type LiveState = (typeof liveStates)[number];
export type Outcome = (typeof outcomes)[number];
export type CallState = LiveState | Outcome;

export function isOver(state: CallState): state is Outcome {
  return (outcomes as readonly string[]).includes(state);
}

/** Why a call, or a step in one, ended as it did. The phone words each of these. */
export const causes = [
  /** The visitor hung up, cancelled or declined. */
  'local',
  /** The other party hung up, cancelled or refused. */
  'remote',
  'forwarded',
  'answered-elsewhere',
  'no-answer',
  /** The text is no phone number. */
  'bad-number',
  /** The site's patterns do not allow the number, or the one that it redirects to. */
  'number-not-allowed',
  /** The site has this feature switched off. */
  'switched-off',
  /** Outside the site's opening hours. */
  'closed',
  'unknown-destination',
  'too-many-calls',
  'site-busy',
  'daily-limit',
  'time-limit',
  'no-line',
  'pbx-unreachable',
  'pbx-refused-password',
  'pbx-error',
  'no-common-codec',
  /** One side insists on SRTP and the other lacks it. */
  'encryption-mismatch',
  /** The browser's audio never reached the gateway (ICE or DTLS failed). */
  'browser-media-failed',
  /** The other party's audio stopped arriving. */
  'media-timeout',
  'media-server-lost',
  'session-expired',
  /** The browser did not come back within the grace time. */
  'browser-gone',
  'ended-by-admin',
  'shutdown',
  'internal',
] as const;

export type Cause = (typeof causes)[number];

/** How a call, or an attempt inside one, ended. */
export interface Ending {
  state: Outcome;
  cause: Cause;
  /** The SIP status behind it, if there was one. */
  status?: number;
}

/** Both fields are text from the far end: show them as text. `number` is empty when withheld,
 * and throughout a call to a named destination. */
export interface Peer {
  number: string;
  name?: string;
}

/** Everything that the phone shows of a call. The gateway sends it whole on each change. */
export interface CallView {
  id: string;
  direction: 'out' | 'in';
  /** The state of the party that the visitor is turned to, or the outcome. */
  state: CallState;
  peer: Peer;
  /** Milliseconds since the answer, at the moment of sending. Absent until then. */
  elapsedMs?: number;
  /** During "Ask first": the party who waits on hold. */
  waiting?: Peer;
  /** A transfer has been asked for and has no result yet. */
  transferring?: boolean;
  /** The gateway has no audio path to the browser, and waits for a `media` offer. */
  needsMedia?: boolean;
  /** Once over. */
  cause?: Cause;
  status?: number;
}

/** Something that failed while the call goes on. */
export interface Notice {
  action: 'hold' | 'resume' | 'transfer' | 'consult' | 'forward' | 'dtmf' | 'audio-test';
  ending: Ending;
}

/** Of the audio between a browser and the gateway. */
export interface Quality {
  lossPercent: number;
  jitterMs: number;
  roundTripMs: number;
  mos: number;
}
