/**
 * Signing in to the console, which is outside the REST API:
 *
 * - `GET /admin/session` gives a `SessionView`, as do the next two.
 * - `POST /admin/setup` sets the password with the code of the one-time link, `/admin#setup=CODE`.
 * - `POST /admin/session` signs in, and `DELETE` signs out.
 *
 * The session's cookie then opens the API, where all but GET also need `csrfToken` in `X-CSRF-Token`.
 */
import { z } from 'zod';
import { lineOfText, timeSchema } from './common.js';
import { callRecordSchema } from './history.js';
import { lineCountsSchema } from './pools.js';

export type SessionView = { state: 'needs-setup' | 'signed-out' } | { state: 'signed-in'; csrfToken: string };

export const minPasswordLength = 12;
const newPassword = z
  .string()
  .min(minPasswordLength, `must have ${minPasswordLength} characters or more`)
  .max(1000);

export const setupSchema = z.object({ code: z.string().max(200), password: newPassword });
export const signInSchema = z.object({ password: z.string().max(1000) });
export const passwordChangeSchema = z.strictObject({ current: z.string().max(1000), password: newPassword });

export const newTokenSchema = z.strictObject({ name: lineOfText(80).trim().min(1) });
export const tokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  createdAt: timeSchema,
  lastUsedAt: timeSchema.optional(),
});

export const auditEntrySchema = z.object({
  at: timeSchema,
  /** "console", "command line", "admin token", or "token NAME". */
  actor: z.string(),
  address: z.string().optional(),
  action: z.string(),
  /** What was acted on, and which fields. Never a secret. */
  detail: z.string().optional(),
});

export const settingsSchema = z.strictObject({
  /** How long calls, their SIP messages, recordings, call-back requests and the charts' figures are kept. */
  retentionDays: z.int().min(1).max(3650),
  /** Whether the first-run guide has been finished or put away. */
  guideDone: z.boolean(),
});
export const defaultSettings: Settings = { retentionDays: 90, guideDone: false };

export const overviewSchema = z.object({
  engine: z.string(),
  /** As `/readyz` has it. */
  missing: z.array(z.string()),
  /** Whether the practice PBX runs; its lines are counted too. */
  practice: z.boolean(),
  accounts: z.int(),
  lines: lineCountsSchema,
  /** The live ones, newest first. */
  calls: z.array(callRecordSchema),
  openCallbacks: z.int(),
});

/** `GET /api/v1/events` is a stream of server-sent events whose data is a JSON list of what has changed. */
export const topics = [
  'accounts',
  'pools',
  'sites',
  'menus',
  'groups',
  'calls',
  'callbacks',
  'recordings',
  'campaigns',
  'do-not-call',
  'webhooks',
  'tokens',
  'audit',
  'settings',
] as const;

export type Topic = (typeof topics)[number];
export type ApiToken = z.infer<typeof tokenSchema>;
export type AuditEntry = z.infer<typeof auditEntrySchema>;
export type Settings = z.infer<typeof settingsSchema>;
export type Overview = z.infer<typeof overviewSchema>;
