export type { CallState, Cause, Notice, Outcome, Peer } from '../../protocol/call.js';
export type { Features, LineView, PracticeNumber } from '../../protocol/phone.js';
export type { CallEvent, LoggedCall } from './call-log.js';
export { Phone, type PhoneOptions } from './phone.js';
export {
  canCall,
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
