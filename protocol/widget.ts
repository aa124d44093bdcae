/** What a widget asks over plain HTTP. Both routes answer only to the site's origins, and take no credentials. */
import { z } from 'zod';
import { lineOfText, timeSchema } from './common.js';
import { phoneNumberSchema, type Site } from './sites.js';

/** `GET /widget/sites/:id` */
export interface WidgetSite extends Pick<Site, 'name' | 'look' | 'callbacks'> {
  open: boolean;
}

/** `POST /widget/sites/:id/callbacks` gives 204, or a problem: 400, 403, or 429 after too many. */
export const newCallbackSchema = z.strictObject({
  number: phoneNumberSchema.refine((number) => /^\+?\d{3,}$/.test(number), 'must be a phone number'),
  name: lineOfText(80).trim().optional(),
  reason: z.enum(['closed', 'no-line', 'no-answer']),
  destination: z.string().max(64).optional(),
  /** As in the `call` message. */
  page: z.string().max(2000).optional(),
  siteToken: z.string().max(4096).optional(),
});

export const callbackSchema = z.object({
  id: z.string(),
  site: z.string(),
  number: z.string(),
  name: z.string().optional(),
  reason: newCallbackSchema.shape.reason,
  destination: z.string().optional(),
  page: z.string().optional(),
  user: z.string().optional(),
  createdAt: timeSchema,
  done: z.boolean(),
});

export type NewCallback = z.input<typeof newCallbackSchema>;
export type Callback = z.infer<typeof callbackSchema>;
