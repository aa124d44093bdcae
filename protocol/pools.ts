import { z } from 'zod';
import { idSchema, timeSchema } from './common.js';

export const defaultRestSeconds = 120;

export const poolPatchSchema = z.strictObject({
  /** How long a line that had a call refuses incoming ones for its next visitor. */
  restSeconds: z.int().min(0).max(86_400).optional(),
});
export const newPoolSchema = poolPatchSchema.extend({ id: idSchema });

export interface PoolSettings {
  id: string;
  restSeconds: number;
}

/** A trunk counts as one line for each call that it may carry. */
export const lineCountsSchema = z.object({
  free: z.int(),
  leased: z.int(),
  failing: z.int(),
  /** Still registering. */
  starting: z.int(),
  /** Visitors, not lines. */
  waiting: z.int(),
});

export const poolViewSchema = z.object({
  id: z.string(),
  restSeconds: z.int(),
  accounts: z.int(),
  lines: lineCountsSchema,
});

export const leaseSchema = z.object({
  id: z.string(),
  site: z.string(),
  pool: z.string(),
  accountId: z.string(),
  username: z.string(),
  /** The visitor's IP address, or IPv6 prefix. */
  address: z.string(),
  origin: z.string(),
  /** The `sub` of the visitor's token. */
  user: z.string().optional(),
  since: timeSchema,
  inCall: z.boolean(),
  /** Its name, on PostgreSQL. */
  gateway: z.string().optional(),
});

export type LineCounts = z.infer<typeof lineCountsSchema>;
export type PoolView = z.infer<typeof poolViewSchema>;
export type Lease = z.infer<typeof leaseSchema>;
