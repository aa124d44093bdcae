import { z } from 'zod';
import { idSchema, lineOfText } from './common.js';
import { compilePattern } from './numbers.js';

const pattern = z
  .string()
  .trim()
  .refine((text) => compilePattern(text) !== undefined, {
    error: ({ input }) =>
      `${JSON.stringify(input)} is no pattern; use digits, *, #, a leading +, X, Z, N, sets such as [1-4], and a final "."`,
  });

const origin = z
  .string()
  .trim()
  .max(300)
  .refine(
    (text) => /^https?:\/\/[^/?#@*]+\/?$/i.test(text) && URL.canParse(text),
    'must be a scheme and a host with no path, such as https://www.example.com',
  )
  .transform((text) => new URL(text).origin);

const count = z.int().min(1).max(1_000_000);

const features = z.strictObject({
  transfer: z.boolean(),
  forward: z.boolean(),
  incoming: z.boolean(),
  dtmf: z.boolean(),
});

const limits = z.strictObject({
  connectionsPerAddress: count,
  callsPerHourPerAddress: count,
  maxCallSeconds: count.max(86_400),
  callsAtOnce: count,
  /** Over the last 24 hours. */
  minutesPerDay: count,
});

const settings = z.strictObject({
  name: lineOfText(80).trim().min(1),
  pool: idSchema,
  origins: z.array(origin).max(100),
  allowedNumbers: z.array(pattern).max(1000),
  features,
  limits,
});

/** `features` and `limits` change only the keys that are given. */
export const sitePatchSchema = settings
  .extend({ features: features.partial(), limits: limits.partial() })
  .partial();
export const newSiteSchema = sitePatchSchema.extend({ id: idSchema });

export type Site = z.infer<typeof settings> & { id: string };
export type SitePatch = z.infer<typeof sitePatchSchema>;

export function defaultSite(id: string): Site {
  const isDefault = id === 'default';
  return {
    id,
    name: isDefault ? 'Ringdown' : id,
    pool: 'default',
    origins: [],
    allowedNumbers: [],
    features: { transfer: isDefault, forward: isDefault, incoming: isDefault, dtmf: true },
    limits: {
      connectionsPerAddress: 5,
      callsPerHourPerAddress: 30,
      maxCallSeconds: 1800,
      callsAtOnce: 20,
      minutesPerDay: 1000,
    },
  };
}

export function patchSite(site: Site, patch: SitePatch): Site {
  return {
    ...site,
    ...patch,
    features: { ...site.features, ...patch.features },
    limits: { ...site.limits, ...patch.limits },
  };
}
