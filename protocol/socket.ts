export const maxMessageBytes = 32 * 1024;

/** Why the gateway closed a phone's WebSocket. After any other code the phone reconnects at once. */
export const closeCodes = {
  /** Another connection resumed this visit. Do not reconnect. */
  replaced: 4001,
  /** Do not reconnect. */
  unknownSite: 4004,
  /** The queue for a line is full. Try again later. */
  queueFull: 4008,
  /** This address has too many phones open. Try again later. */
  tooManyConnections: 4009,
  /** Messages came too fast, or `hello` never came. */
  misbehaved: 4010,
  /** The line lay unused while others waited. Reconnect when the visitor asks. */
  idle: 4011,
  /** An admin has ended the lease. Reconnect when the visitor asks. */
  endedByAdmin: 4012,
  /** The site's token is missing, wrong or expired. Reconnect with a new one. */
  tokenRefused: 4013,
} as const;

/** How long a call waits for its browser. */
export const graceMs = { dropped: 30_000, left: 10_000 } as const;

/** How long the gateway keeps a prepared audio path, and a socket that has sent nothing else. */
export const preparedMs = 30_000;
