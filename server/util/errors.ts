/** A fault that the owner can mend. The command line prints its message as one line, with no stack. */
export class SettingError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Words a failed bind, naming the setting to change. */
export function listenError(
  error: unknown,
  where: { protocol: 'TCP' | 'UDP'; host: string; port: number },
  settings: { host: string; port: string },
): SettingError {
  const port = `${where.protocol} port ${where.port}`;
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return new SettingError(`${settings.port}: ${port} is in use. Stop what uses it, or choose another.`);
    case 'EACCES':
      return new SettingError(`${settings.port}: this user may not open ${port}. Choose one above 1023.`);
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return new SettingError(`${settings.host}: ${where.host} is not an address of this machine.`);
    default:
      return new SettingError(`${settings.port}: cannot open ${port}: ${messageOf(error)}`);
  }
}

/** The request does not fit what is stored. Nothing has changed. */
export class ConflictError extends Error {}

export class NotFoundError extends Error {}

/** PostgreSQL cannot be reached, or cannot work. A write that was under way may have been made or not. */
export class DatabaseAwayError extends Error {}

/** The request is refused with this HTTP status, and the message may be shown. */
export class RefusedError extends Error {
  /** Each fault by itself, where there may be several. */
  readonly errors?: object[];

  constructor(
    readonly status: 400 | 401 | 403 | 413 | 429,
    message: string,
  ) {
    super(message);
  }
}
