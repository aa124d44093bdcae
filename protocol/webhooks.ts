import { z } from 'zod';
import { timeSchema } from './common.js';

export const webhookEvents = ['call.started', 'call.answered', 'call.ended', 'callback.requested'] as const;

const fields = {
  url: z
    .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
    .max(2000)
    .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), 'must not contain a user name or password'),
  events: z.array(z.enum(webhookEvents)).min(1),
  enabled: z.boolean(),
};

export const newWebhookSchema = z.strictObject({
  url: fields.url,
  events: fields.events.default([...webhookEvents]),
  enabled: fields.enabled.default(true),
});
export const webhookPatchSchema = z.strictObject(fields).partial();

export const deliverySchema = z.object({ at: timeSchema, ok: z.boolean(), detail: z.string() });

export const webhookSchema = z.object({
  id: z.string(),
  ...fields,
  /** Events that wait for a retry. */
  pending: z.int(),
  lastDelivery: deliverySchema.optional(),
});

export type WebhookEvent = (typeof webhookEvents)[number];
export type Webhook = z.infer<typeof webhookSchema>;
export type Delivery = z.infer<typeof deliverySchema>;
