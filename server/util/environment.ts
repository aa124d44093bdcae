/** For a child process. The gateway's settings hold secrets, which neither a relay nor a speech engine needs. */
export function environmentWithoutSettings(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('RINGDOWN_')));
}
