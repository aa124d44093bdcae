export type { CallState, Cause, Notice, Outcome, Peer } from '../../protocol/call.js';
export type { Features, LineView, PracticeNumber } from '../../protocol/line.js';
export { unlockAudio, type UnlockedAudio } from './audio/unlock.js';
export type { CallEvent, LoggedCall } from './call-log.js';
export type { PhoneOptions } from './options.js';
export { Phone } from './phone.js';
export {
  canCall,
  canReconnect,
  canSendDigits,
  isAnswered,
  isHeldByVisitor,
  isTestingAudio,
  liveCall,
  type Call,
  type Device,
  type QualityReading,
  type Snapshot,
} from './snapshot.js';
export { defaultTexts, type TextKey, type Texts, type Translate } from './texts.js';
export * from './wording.js';
