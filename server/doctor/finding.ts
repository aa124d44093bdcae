export interface Finding {
  /** A fault keeps calls from working. A warning may be as the owner wants it. */
  level: 'ok' | 'warning' | 'fault';
  text: string;
  /** What to do about it. */
  mend?: string;
}

export const ok = (text: string): Finding => ({ level: 'ok', text });
export const warning = (text: string, mend: string): Finding => ({ level: 'warning', text, mend });
export const fault = (text: string, mend: string): Finding => ({ level: 'fault', text, mend });

/** How long any one peer is waited for. Over UDP, SIP has tried four times by then. */
export const patienceMs = 5000;

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

/** A URL's host as a socket takes it. */
export const bareHost = ({ hostname }: URL): string => hostname.replace(/[[\]]/g, '');
