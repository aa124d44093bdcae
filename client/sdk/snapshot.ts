import { isOver, type CallState, type CallView, type Notice, type Quality } from '../../protocol/call.js';
import type { Features, LineView } from '../../protocol/line.js';
import type { LoggedCall } from './call-log.js';

/** What rules out calls on a page. Such a page takes no line. */
export type PageProblem = 'insecure' | 'unsupported';

/** The gateway took the line away, and the phone stays off until `connect()` is called again. */
const dismissals = ['idle', 'ended-by-admin', 'token-refused'] as const;

export type OfflineReason =
  | (typeof dismissals)[number]
  | 'unreachable'
  | 'replaced'
  | 'unknown-site'
  | 'queue-full'
  | 'too-many'
  | 'closed'
  | PageProblem;

/** The WebSocket to the gateway. */
export type Link =
  { state: 'connecting' | 'open' | 'reconnecting' } | { state: 'offline'; reason: OfflineReason };

export type MicrophoneProblem = PageProblem | 'refused' | 'missing' | 'busy';

export interface Call extends Omit<CallView, 'elapsedMs'> {
  /** By this browser's clock. */
  answeredAt?: number;
  endedAt?: number;
  /** What stopped the call before the gateway heard of it. */
  problem?: MicrophoneProblem;
}

export type QualityWarning = 'loss' | 'jitter' | 'round-trip' | 'mos';

export interface QualityReading extends Quality {
  warnings: readonly QualityWarning[];
}

export interface Device {
  id: string;
  /** Empty until the page has been allowed to use a microphone. */
  label: string;
}

export type AudioTestState =
  'connecting' | 'listening' | 'passed' | 'silent' | 'no-echo' | 'no-connection' | MicrophoneProblem;

/** Everything that a phone shows. Each change makes a new object. */
export interface Snapshot {
  link: Link;
  site?: { name: string; features: Features };
  line?: LineView;
  /** The call under way, or the last one until the next action. */
  call?: Call;
  muted: boolean;
  /** Hold has been asked for, and the gateway has not confirmed it yet. */
  holding: boolean;
  /** The call's audio path broke, and a new one is being made. */
  restoringAudio: boolean;
  /** The browser plays nothing until `tap()` is called from a click. */
  tap?: 'hear' | 'continue';
  notice?: Notice;
  /** Why the microphone cannot be used now. */
  microphoneProblem?: MicrophoneProblem;
  sentDigits: string;
  receivedDigits: string;
  quality?: QualityReading;
  audioTest?: AudioTestState;
  microphones: readonly Device[];
  /** Empty in a browser that does not let a page choose. */
  speakers: readonly Device[];
  /** The empty string stands for the system's default. */
  microphoneId: string;
  speakerId: string;
  /** What Redial calls. */
  lastNumber?: string;
  /** Newest first. */
  recentCalls: readonly LoggedCall[];
}

export const initialSnapshot: Snapshot = {
  link: { state: 'connecting' },
  muted: false,
  holding: false,
  restoringAudio: false,
  sentDigits: '',
  receivedDigits: '',
  microphones: [],
  speakers: [],
  microphoneId: '',
  speakerId: '',
  recentCalls: [],
};

export function liveCall({ call }: Snapshot): Call | undefined {
  return call && !isOver(call.state) ? call : undefined;
}

export function canCall(snapshot: Snapshot): boolean {
  return snapshot.link.state === 'open' && snapshot.line?.state === 'ready' && !liveCall(snapshot);
}

export function canReconnect({ link }: Snapshot): boolean {
  return link.state === 'offline' && dismissals.some((reason) => reason === link.reason);
}

export function isHeldByVisitor(state: CallState): boolean {
  return state === 'local-held' || state === 'both-held';
}

export function isHeld(state: CallState): boolean {
  return isHeldByVisitor(state) || state === 'remote-held';
}

export function isAnswered(state: CallState): boolean {
  return state === 'in-call' || isHeld(state);
}

/** Early media counts, because some menus ask for digits before they answer. */
export function canSendDigits(snapshot: Snapshot): boolean {
  const state = snapshot.call?.state;
  const allowed = snapshot.link.state === 'open' && snapshot.site?.features.dtmf === true;
  return allowed && (state === 'in-call' || state === 'early-media');
}

export function isTestingAudio({ audioTest }: Snapshot): boolean {
  return audioTest === 'connecting' || audioTest === 'listening';
}

/** Nobody is overheard during a hold, whoever began it, nor while it is being asked for. */
export function isMicrophoneSilenced(snapshot: Snapshot): boolean {
  const call = liveCall(snapshot);
  if (!call) return false;
  return snapshot.muted || snapshot.holding || isHeld(call.state) || call.transferring === true;
}

/** The tone that the phone makes itself. In early media the far end supplies the sound. */
export function ringingTone({ call, link }: Snapshot): 'ringback' | 'ringtone' | undefined {
  if (link.state !== 'open') return undefined;
  if (call?.state === 'incoming') return 'ringtone';
  return call?.state === 'ringing' ? 'ringback' : undefined;
}
