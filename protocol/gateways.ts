import { z } from 'zod';
import { timeSchema } from './common.js';
import { lineCountsSchema } from './pools.js';

export const gatewayFactsSchema = z.object({
  name: z.string(),
  engine: z.string(),
  version: z.string(),
  startedAt: timeSchema,
});

export const gatewayViewSchema = gatewayFactsSchema.extend({
  /** New at each start. */
  id: z.string(),
  /** Whether it is the one that answered this request. */
  answering: z.boolean(),
  /** `silent`: it has not answered, and the others are about to take its accounts. */
  state: z.enum(['ready', 'not-ready', 'silent']),
  /** As its `/readyz` has it. */
  missing: z.array(z.string()),
  lines: lineCountsSchema,
  calls: z.int(),
});

export const gatewayListSchema = z.object({
  items: z.array(gatewayViewSchema),
  next: z.null(),
  /** Only on PostgreSQL can there be more than one. */
  database: z.enum(['sqlite', 'postgres']),
});

export type GatewayFacts = z.infer<typeof gatewayFactsSchema>;
export type GatewayView = z.infer<typeof gatewayViewSchema>;
export type GatewayList = z.infer<typeof gatewayListSchema>;
