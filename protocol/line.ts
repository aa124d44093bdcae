import type { Peer } from './call.js';

export interface Features {
  transfer: boolean;
  forward: boolean;
  incoming: boolean;
  dtmf: boolean;
}

/** A number of the practice PBX. */
export interface PracticeNumber {
  number: string;
  kind: 'echo' | 'menu' | 'busy' | 'softphone' | 'tab';
}

export type LineView =
  /** A line is being registered for this visitor. */
  | { state: 'connecting' }
  /** `position` counts from 1. `no-working-line`: the pool has no account, or none that works. */
  | { state: 'waiting'; position: number; reason: 'all-in-use' | 'no-working-line' }
  /** `practice` is present on a line of the practice PBX. A phone that needs no line gets an empty number. */
  | { state: 'ready'; line: Peer; practice?: PracticeNumber[] };
