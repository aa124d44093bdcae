import { z } from 'zod';
import { agentStatusSchema } from './agents.js';
import { flagSchema, idSchema, lineOfText, pageQuerySchema, timeSchema } from './common.js';
import { timeOfDay, timeZoneSchema, weekdays } from './hours.js';
import { patternSchema, phoneNumberSchema } from './sites.js';

export const campaignModes = ['message', 'progressive', 'predictive'] as const;
export const campaignStates = ['draft', 'running', 'paused', 'finished'] as const;

export const contactOutcomes = [
  'pending',
  'calling',
  'delivered',
  'connected',
  'busy',
  'no-answer',
  'failed',
  'abandoned',
  'do-not-call',
  /** The gateway stopped during the attempt, so nobody knows how far it got. */
  'interrupted',
] as const;

/** Why a running campaign places no call at this moment. */
export const waitReasons = ['calling-hours', 'retries', 'agents', 'lines'] as const;

export const minRingSeconds = 15;
/** In predictive mode, an answered call with no agent by then is abandoned. */
export const abandonedAfterMs = 2000;
export const maxMessageLength = 2000;

const callingHours = z
  .strictObject({
    from: timeOfDay,
    to: timeOfDay,
    days: z
      .array(z.enum(weekdays))
      .min(1)
      .max(7)
      .default([...weekdays]),
  })
  .refine(({ from, to }) => from !== to, 'a whole day is 00:00 to 24:00');

/** A contact with this outcome is called again, unless they have had more than `times` attempts. */
const retryRule = z.strictObject({
  times: z.int().min(0).max(10),
  afterSeconds: z.int().min(1).max(604_800),
});
const retries = z.strictObject({ busy: retryRule, noAnswer: retryRule, interrupted: retryRule });
const spokenText = z.string().trim().max(maxMessageLength);
/** An extension may be a JSON number. */
const agentNumber = z
  .union([z.string(), z.int().min(0).transform(String)], 'must be a phone number')
  .pipe(phoneNumberSchema);
const distinct = (list: string[]): boolean => new Set(list).size === list.length;

const settings = z.strictObject({
  name: lineOfText(80).trim().min(1),
  mode: z.enum(campaignModes),
  pool: idSchema,
  /** Contacts being called or talked to at once. */
  maxCalls: z.int().min(1).max(1000),
  callsPerMinute: z.int().min(1).max(6000),
  /** How many of the pool's lines stay free for visitors. */
  leaveLines: z.int().min(0).max(10_000),
  /** Of the list's national numbers. With `null` they are dialled as they are written. */
  country: z
    .string()
    .trim()
    .toUpperCase()
    .regex(/^[A-Z]{2}$/, 'must be a two-letter country code such as US')
    .nullable(),
  /** In each contact's own time. `null` is any time. */
  callingHours: callingHours.nullable(),
  /** For contacts whose row and number tell no zone. `null` is the gateway's own. */
  timeZone: timeZoneSchema.nullable(),
  ringSeconds: z.int().min(minRingSeconds).max(110),
  maxCallSeconds: z.int().min(10).max(86_400),
  retries,
  /** Where the PBX may redirect a call, or an agent's phone transfer it, besides the agents' own numbers. */
  allowedNumbers: z.array(patternSchema).max(1000),
  /** Puts the contact on the do-not-call list. */
  optOutKey: z
    .string()
    .regex(/^[0-9*#]$/, 'must be one key: 0 to 9, * or #')
    .nullable(),

  /** Spoken to contacts whose row has no message. */
  message: spokenText,
  /** The menu that follows the message. */
  menu: z.string().min(1).max(64).nullable(),

  /** The numbers of the agents who have a SIP phone. */
  agents: z.array(agentNumber).max(500).refine(distinct, 'must not name a number twice'),
  wrapUpSeconds: z.int().min(0).max(3600),
  /** How long a contact hears hold audio while agents ring or are busy. */
  waitSeconds: z.int().min(2).max(600),
  /** Spoken to a contact whom no agent takes. */
  abandonNotice: spokenText.min(1),
  /** Of answered calls, in predictive mode. */
  abandonLimitPercent: z.number().min(0).max(20),
  /** What a browser agent chooses from after a call. */
  results: z.array(lineOfText(40).trim().min(1)).max(20).refine(distinct, 'must not name a result twice'),
});

/** `retries` changes only the rules that are given. */
export const campaignPatchSchema = settings.extend({ retries: retries.partial() }).partial();
export const newCampaignSchema = campaignPatchSchema.required({ name: true, mode: true });

export type CampaignSettings = z.infer<typeof settings>;
export type CampaignPatch = z.infer<typeof campaignPatchSchema>;

export const campaignDefaults: Omit<CampaignSettings, 'name' | 'mode'> = {
  pool: 'default',
  maxCalls: 5,
  callsPerMinute: 120,
  leaveLines: 0,
  country: null,
  callingHours: { from: '08:00', to: '21:00', days: [...weekdays] },
  timeZone: null,
  ringSeconds: 25,
  maxCallSeconds: 3600,
  retries: {
    busy: { times: 2, afterSeconds: 900 },
    noAnswer: { times: 1, afterSeconds: 7200 },
    interrupted: { times: 0, afterSeconds: 900 },
  },
  allowedNumbers: [],
  optOutKey: '9',
  message: '',
  menu: null,
  agents: [],
  wrapUpSeconds: 5,
  waitSeconds: 20,
  abandonNotice: 'We are sorry, nobody is free to talk to you now.',
  abandonLimitPercent: 3,
  results: ['Interested', 'Not interested', 'Call back', 'Answering machine', 'Wrong number'],
};

export function patchCampaign<T extends Pick<CampaignSettings, 'retries'>, Patch extends CampaignPatch>(
  campaign: T,
  patch: Patch,
): T & Omit<Patch, 'retries'> {
  return { ...campaign, ...patch, retries: { ...campaign.retries, ...patch.retries } };
}

const statusSchema = z.object({
  id: z.string(),
  state: z.enum(campaignStates),
  /** Why it has paused by itself, as a sentence. */
  pauseReason: z.string().optional(),
  createdAt: timeSchema,
});

const countsSchema = z.object({
  contacts: z.int(),
  /** Contacts that are pending, being called, or to be called again. */
  remaining: z.int(),
  outcomes: z.record(z.enum(contactOutcomes), z.int()),
});

export const campaignViewSchema = z.object({
  ...settings.shape,
  agents: z.array(z.string()),
  ...statusSchema.shape,
  ...countsSchema.shape,
});

export const campaignProgressSchema = z.object({
  ...statusSchema.pick({ state: true, pauseReason: true }).shape,
  ...countsSchema.shape,
  waitingFor: z.enum(waitReasons).optional(),
  /** With calling hours and retries: no call is placed before this. */
  waitingUntil: timeSchema.optional(),
  /** Of the calls under way: not yet answered, waiting for an agent, and with a message, a menu or an agent. */
  calls: z.object({ ringing: z.int(), waiting: z.int(), talking: z.int() }),
  agents: z.array(agentStatusSchema),
  /** Calls that contacts have answered, and those of them that count as abandoned. */
  answered: z.int(),
  abandoned: z.int(),
  abandonedPercent: z.number(),
});

export const contactSchema = z.object({
  number: z.string(),
  message: z.string(),
  note: z.string().optional(),
  timeZone: z.string().optional(),
  outcome: z.enum(contactOutcomes),
  /** More about the outcome, such as "not-found (404)". */
  detail: z.string().optional(),
  attempts: z.int(),
  lastAttemptAt: timeSchema.optional(),
  /** Of a retry: not before this time. */
  nextAttemptAt: timeSchema.optional(),
  /** The last attempt in the call history. */
  callId: z.string().optional(),
  talkSeconds: z.int().optional(),
  agent: z.string().optional(),
  /** As a browser agent recorded them. */
  result: z.string().optional(),
  comment: z.string().optional(),
});

export const contactFilterSchema = z.object({
  outcome: z.enum(contactOutcomes).optional(),
  /** Part of the number. */
  search: z.string().max(200).optional(),
});

export const contactQuerySchema = pageQuerySchema.extend(contactFilterSchema.shape);

export const contactImportQuerySchema = z.object({
  /** Answers with what would happen, and changes nothing. */
  dryRun: flagSchema,
  /** The code page, such as windows-1250, of a file that is not Unicode. */
  encoding: z.string().max(40).optional(),
});

const importedSchema = z.object({
  imported: z.int(),
  skipped: z.array(z.object({ line: z.int(), reason: z.string() })),
  /** How the file was read, such as "CSV, semicolons, windows-1252". */
  format: z.string(),
});

export const contactImportSchema = importedSchema.extend({
  /** The first 100 contacts. */
  preview: z.array(
    contactSchema.pick({ number: true, message: true, note: true, timeZone: true }).extend({ line: z.int() }),
  ),
});

/** An entry of the do-not-call list, which holds for every campaign. */
export const blockedNumberSchema = z.object({
  /** The number is its id. */
  number: z.string(),
  /** `key`: the contact pressed the opt-out key. */
  source: z.enum(['admin', 'key', 'agent']),
  addedAt: timeSchema,
});

/** Reads national numbers as that country's. */
const inCountry = { country: settings.shape.country.unwrap().optional() };
export const newBlockedNumberSchema = z.strictObject({ number: phoneNumberSchema, ...inCountry });
export const blockedImportQuerySchema = contactImportQuerySchema.extend(inCountry);
export const blockedImportSchema = importedSchema;

export type CampaignMode = (typeof campaignModes)[number];
export type CampaignState = (typeof campaignStates)[number];
export type ContactOutcome = (typeof contactOutcomes)[number];
export type WaitReason = (typeof waitReasons)[number];
export type Campaign = CampaignSettings & z.infer<typeof statusSchema>;
export type CampaignCounts = z.infer<typeof countsSchema>;
export type CampaignView = z.infer<typeof campaignViewSchema>;
export type CampaignProgress = z.infer<typeof campaignProgressSchema>;
export type Contact = z.infer<typeof contactSchema>;
export type ContactFilter = z.infer<typeof contactFilterSchema>;
export type ContactQuery = z.infer<typeof contactQuerySchema>;
export type ContactImport = z.infer<typeof contactImportSchema>;
export type BlockedNumber = z.infer<typeof blockedNumberSchema>;
