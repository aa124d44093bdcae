import { messageOf } from './errors.js';

/** In SQLite's words, in PostgreSQL's and in the system's. The write that failed so was not made. */
export function isDiskFull(error: unknown): boolean {
  return /disk is full|no space left/i.test(messageOf(error));
}
