import type { PracticeNumber } from '../../protocol/phone.js';

export const echoNumber = '600';
export const menuNumber = '500';
export const busyNumber = '601';
export const softphoneNumber = '200';
/** The lines that browser tabs lease. */
export const tabNumbers = ['101', '102', '103', '104', '105', '106', '107', '108'];

export const practiceNumbers: PracticeNumber[] = [
  { number: echoNumber, kind: 'echo' },
  { number: menuNumber, kind: 'menu' },
  { number: busyNumber, kind: 'busy' },
  { number: softphoneNumber, kind: 'softphone' },
  ...tabNumbers.map((number) => ({ number, kind: 'tab' as const })),
];
