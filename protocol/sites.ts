import { z } from 'zod';
import { idSchema, lineOfText } from './common.js';
import { openingHoursSchema } from './hours.js';
import { compilePattern, normaliseNumber } from './numbers.js';
import { formatTarget, parseTarget } from './targets.js';

export const patternSchema = z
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

export const siteLimitsSchema = z.strictObject({
  connectionsPerAddress: count,
  callsPerHourPerAddress: count,
  maxCallSeconds: count.max(86_400),
  callsAtOnce: count,
  /** Over the last 24 hours. */
  minutesPerDay: count,
  /** How long a line may lie unused while others wait. */
  idleLeaseSeconds: count,
});

export const lookSchema = z.strictObject({
  /** The button's text, unless the element has its own. */
  label: lineOfText(60).trim().min(1),
  color: z.string().regex(/^#[\da-f]{6}$/i, 'must be a colour such as #0b6e4f'),
  shape: z.enum(['pill', 'rounded', 'square']),
  theme: z.enum(['auto', 'light', 'dark']),
  /** The corner where a call shows, also on pages that have no button. */
  corner: z.enum(['bottom-right', 'bottom-left']),
});

export const phoneNumberSchema = z
  .string()
  .max(256)
  .refine((text) => normaliseNumber(text) !== undefined, 'must be a phone number')
  .transform((text) => normaliseNumber(text) ?? text);

export const targetSchema = z
  .string()
  .max(256)
  .refine((text) => parseTarget(text) !== undefined, 'must be a phone number, menu:ID or group:ID')
  .transform((text) => {
    const target = parseTarget(text);
    return target ? formatTarget(target) : text;
  });

const settings = z.strictObject({
  name: lineOfText(80).trim().min(1),
  pool: idSchema,
  origins: z.array(origin).max(100),
  allowedNumbers: z.array(patternSchema).max(1000),
  /** Each leads to a number, `menu:ID` or `group:ID`. The number needs no pattern, and never reaches a browser. */
  destinations: z
    .record(idSchema, targetSchema)
    .refine((all) => Object.keys(all).length <= 200, '200 at most'),
  /** `null` is always open. */
  openingHours: openingHoursSchema.nullable(),
  /** Whether the gateway serves this site's stand-alone phone. */
  phonePage: z.boolean(),
  /** Whether a visitor needs a token signed by the owner's backend. */
  requireToken: z.boolean(),
  /** Whether a visitor may leave a number to be called back. */
  callbacks: z.boolean(),
  /** Whether its calls are recorded, from when both parties have heard `recordingNotice`. */
  recordCalls: z.boolean(),
  recordingNotice: lineOfText(300).trim().min(1),
  features,
  limits: siteLimitsSchema,
  look: lookSchema,
});

export const siteViewSchema = settings.extend({
  id: z.string(),
  origins: z.array(z.string()),
  destinations: z.record(z.string(), z.string()),
  hasTokenSecret: z.boolean(),
  open: z.boolean(),
});

/** `features`, `limits` and `look` change only the keys that are given. */
export const sitePatchSchema = settings
  .extend({ features: features.partial(), limits: siteLimitsSchema.partial(), look: lookSchema.partial() })
  .partial();
export const newSiteSchema = sitePatchSchema.extend({ id: idSchema });

/** The secret for a site's tokens is derived from `tokenSalt` and the gateway's key. */
export type Site = z.infer<typeof settings> & { id: string; tokenSalt?: string };
export type SiteView = z.infer<typeof siteViewSchema>;
export type SitePatch = z.infer<typeof sitePatchSchema>;

export function defaultSite(id: string): Site {
  const isDefault = id === 'default';
  return {
    id,
    name: isDefault ? 'Ringdown' : id,
    pool: 'default',
    origins: [],
    allowedNumbers: [],
    destinations: {},
    openingHours: null,
    phonePage: true,
    requireToken: false,
    callbacks: true,
    recordCalls: false,
    recordingNotice: 'This call is being recorded.',
    features: { transfer: isDefault, forward: isDefault, incoming: isDefault, dtmf: true },
    limits: {
      connectionsPerAddress: 5,
      callsPerHourPerAddress: 30,
      maxCallSeconds: 1800,
      callsAtOnce: 20,
      minutesPerDay: 1000,
      idleLeaseSeconds: 900,
    },
    look: { label: 'Call us', color: '#0b6e4f', shape: 'pill', theme: 'auto', corner: 'bottom-right' },
  };
}

export function patchSite(site: Site, patch: SitePatch & Pick<Site, 'tokenSalt'>): Site {
  return {
    ...site,
    ...patch,
    features: { ...site.features, ...patch.features },
    limits: { ...site.limits, ...patch.limits },
    look: { ...site.look, ...patch.look },
  };
}
