/** How a caller reaches a gateway. It is plain data, so that it can go to a page or to the load generator. */
export type Access =
  | { kind: 'ringdown'; url: string }
  /** A Janus client brings its own SIP account: the password is `secret` followed by the user name. */
  | { kind: 'janus'; url: string; domain: string; secret: string };

/** A running gateway under measurement. */
export interface Subject {
  readonly access: Access;
  /** Of the programs that were started for it. Their children count too. */
  readonly pids: number[];
  /** Resolves when it has accounts for this many callers. */
  provide(lines: number): Promise<void>;
  stop(): Promise<void>;
}

export const usernameOf = (line: number): string => String(100_000 + line);

/** What the load generator answers as: an echo, and a party that sends a stream of its own. */
export const numbers = { echo: '2001', talker: '2002' };
