import { z } from 'zod';
import { causes, liveStates, outcomes } from './call.js';
import { idSchema, pageQuerySchema, timeSchema } from './common.js';
import { menuProgressSchema } from './menus.js';
import { qualitySchema } from './phone.js';

const state = z.enum([...liveStates, ...outcomes]);
const direction = z.enum(['out', 'in']);

export const callRecordSchema = z.object({
  id: z.string(),
  site: z.string(),
  direction,
  from: z.string(),
  to: z.string(),
  /** The named destination that `to` stands for. */
  destination: z.string().optional(),
  /** The page that a widget's call came from. */
  page: z.string().optional(),
  /** On a line of the practice PBX. */
  practice: z.boolean().optional(),
  address: z.string().optional(),
  user: z.string().optional(),
  /** On PostgreSQL, the name of the one that carried it. */
  gateway: z.string().optional(),
  state,
  cause: z.enum(causes).optional(),
  /** The SIP status behind the outcome. */
  status: z.int().optional(),
  startedAt: timeSchema,
  answeredAt: timeSchema.optional(),
  endedAt: timeSchema.optional(),
  /** Milliseconds from the start until the browser's audio was connected, the phone rang, and it was answered. */
  setup: z.object({ audioMs: z.int(), ringingMs: z.int(), answerMs: z.int() }).partial().optional(),
  /** The averages of what the browser measured. */
  quality: qualitySchema.optional(),
  menu: menuProgressSchema.optional(),
});

export const sipTraceSchema = z.array(
  z.object({
    at: timeSchema,
    direction: z.enum(['sent', 'received']),
    /** `address:port`. */
    peer: z.string(),
    callId: z.string(),
    /** "INVITE", or "180 Ringing". */
    summary: z.string(),
    /** The whole message, with credentials and keys removed. */
    text: z.string(),
  }),
);

export const callFilterSchema = z.object({
  site: idSchema.optional(),
  direction: direction.optional(),
  state: z.enum([...outcomes, 'live']).optional(),
  /** Part of either number. */
  search: z.string().max(200).optional(),
  since: z.iso.datetime({ offset: true }).optional(),
  until: z.iso.datetime({ offset: true }).optional(),
});
export const callQuerySchema = callFilterSchema.extend(pageQuerySchema.shape);

export const statisticsRanges = ['hour', 'day', 'week', 'month'] as const;

export const statisticsSchema = z.object({
  bucketSeconds: z.int(),
  /** Oldest first, with no gaps. */
  buckets: z.array(
    z.object({
      at: timeSchema,
      calls: z.int(),
      outcomes: z.partialRecord(z.enum(outcomes), z.int()),
      /** The most at one time, over all pools. Absent for time in which the gateway did not run. */
      pool: z.object({ lines: z.int(), leased: z.int(), waiting: z.int() }).optional(),
    }),
  ),
});

export type CallRecord = z.infer<typeof callRecordSchema>;
export type SipTrace = z.infer<typeof sipTraceSchema>;
export type CallFilter = z.infer<typeof callFilterSchema>;
export type Statistics = z.infer<typeof statisticsSchema>;
