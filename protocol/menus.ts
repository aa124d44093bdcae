/** Phone menus as they are stored and shown. What `POST /menus` takes is looser: see docs/menus.md. */
import { z } from 'zod';
import { causes, outcomes } from './call.js';
import { idSchema, lineOfText } from './common.js';
import { maxRingSeconds } from './groups.js';
import { patternSchema, phoneNumberSchema, siteLimitsSchema } from './sites.js';

export const menuBounds = {
  nodes: 1000,
  /** The root is level 1. */
  levels: 12,
  children: 30,
  words: 10,
  messageLength: 2000,
  /** Of one upload. */
  audioSeconds: 300,
  /** Of all that one menu plays, so that its export can be imported again. */
  totalAudioSeconds: 600,
} as const;

/** In the order in which children get them. */
export const menuKeys = ['1', '2', '3', '4', '5', '6', '7', '8', '9', '0', '*', '#'] as const;
const key = z.enum(menuKeys, { error: 'must be one of 0 to 9, * and #' });

const message = z
  .string()
  .trim()
  .max(menuBounds.messageLength, `must have ${menuBounds.messageLength} characters at most`)
  .regex(/^(?:\P{Cc}|[\t\n])*$/u, 'must not contain control characters');

const word = z.strictObject({
  /** A word, or a few. */
  text: lineOfText(60).trim().min(1),
  /** Words from the dictionary, which the recogniser listens for in its place. */
  soundsLike: lineOfText(120).trim().min(1).optional(),
});

export const defaultActionSeconds = { ring: 30, message: 120 };

const ends = [
  z.strictObject({ type: z.literal('hang-up') }),
  z.strictObject({
    type: z.literal('call'),
    number: phoneNumberSchema.pipe(z.string()),
    ringSeconds: z.int().min(1).max(maxRingSeconds).default(defaultActionSeconds.ring),
  }),
  z.strictObject({ type: z.literal('group'), group: idSchema }),
  z.strictObject({
    type: z.literal('voice-message'),
    maxSeconds: z.int().min(1).max(600).default(defaultActionSeconds.message),
  }),
] as const;
const endSchema = z.discriminatedUnion('type', ends, {
  error: 'must be hang-up, call, group or voice-message',
});
const actionSchema = z.discriminatedUnion('type', [z.strictObject({ type: z.literal('back') }), ...ends], {
  error: 'must be back, hang-up, call, group or voice-message',
});

const prompt = {
  /** Spoken, unless there is `audio`. May be empty. */
  message: message.default(''),
  /** The id of an upload. */
  audio: idSchema.optional(),
};

/** A node without its children. */
export const nodeFieldsSchema = z.strictObject({
  /** Unique within the menu. */
  id: idSchema,
  name: lineOfText(80).trim().min(1, 'must not be empty'),
  ...prompt,
  /** With none, only its key chooses it. The root's are ignored. */
  words: z.array(word).max(menuBounds.words, `give ${menuBounds.words} at most`).default([]),
  /** Left out, it goes by position. `null` is no key. */
  key: key.nullable().optional(),
  /** Done after the prompt. Only on a node with no children. */
  action: actionSchema.optional(),
});

export type MenuNode = z.infer<typeof nodeFieldsSchema> & { children: MenuNode[] };

const nodeSchema: z.ZodType<MenuNode> = nodeFieldsSchema
  .extend({ children: z.lazy(() => z.array(nodeSchema)) })
  .meta({ id: 'MenuNode' });

const phrase = (text: string): z.ZodDefault<z.ZodString> => lineOfText(200).trim().default(text);
const { shape: limits } = siteLimitsSchema;

/** A menu without its id and its tree. */
export const menuSettingsSchema = z.strictObject({
  name: lineOfText(80).trim().min(1, 'must not be empty'),
  /** Whose lines carry the calls that it places. */
  pool: idSchema.default('default'),
  /** Where the far end may send those calls on to. The menu's own numbers need no pattern. */
  allowedNumbers: z.array(patternSchema).max(1000).default([]),
  limits: z
    .strictObject({
      /** For each caller. */
      callsPerHourPerAddress: limits.callsPerHourPerAddress.default(30),
      maxCallSeconds: limits.maxCallSeconds.default(1800),
      callsAtOnce: limits.callsAtOnce.default(20),
      minutesPerDay: limits.minutesPerDay.default(1000),
    })
    .prefault({}),
  keys: z.strictObject({ again: key.default('*'), main: key.default('#') }).prefault({}),
  /** How long a caller may say nothing after a prompt. */
  silenceSeconds: z.int().min(1).max(60).default(6),
  /** After three silences or misses in a row. */
  wayOut: z
    .strictObject({
      ...prompt,
      message: message.default('Goodbye.'),
      action: endSchema.default({ type: 'hang-up' }),
    })
    .prefault({}),
  /** What the menu says by itself, which a menu in another language replaces. */
  phrases: z
    .strictObject({
      miss: phrase('Sorry, I did not get that.'),
      choice: phrase('For {word}, press {key}.'),
      wordChoice: phrase('You can say {word}.'),
      again: phrase('To hear this again, press {key}.'),
      main: phrase('For the main menu, press {key}.'),
      noAnswer: phrase('Sorry, nobody can take your call now.'),
      star: phrase('star'),
      hash: phrase('hash'),
    })
    .prefault({}),
});

export const menuSchema = z.object({ id: z.string(), ...menuSettingsSchema.shape, root: nodeSchema });

export type Menu = z.infer<typeof menuSchema>;
export type MenuSettings = z.infer<typeof menuSettingsSchema>;
export type MenuAction = z.infer<typeof actionSchema>;
export type MenuKey = (typeof menuKeys)[number];
export type MenuWord = z.infer<typeof word>;
/** What a node or the way out plays. */
export type Prompt = Pick<MenuNode, 'message' | 'audio'>;

/** An uploaded WAV. */
export const uploadSchema = z.object({ id: z.string(), seconds: z.number() });
export type Upload = z.infer<typeof uploadSchema>;

const stepSchema = z.object({
  id: z.string(),
  name: z.string(),
  heard: z.string().optional(),
  /** Why the phones that it was to ring did not take the call. */
  failure: z
    .object({ state: z.enum(outcomes), cause: z.enum(causes), status: z.int().optional() })
    .optional(),
});

/** Where a call is in a menu, and how it got there. */
export const menuProgressSchema = z.object({
  id: z.string(),
  name: z.string().optional(),
  /** The nodes in the order of their visits, with their names of that time, and the word or key that led to each. */
  path: z.array(stepSchema),
  /** The id of the node that the caller is at, or was at last. */
  node: z.string(),
  /** The last word that was recognised, or key that was pressed. */
  lastHeard: z.string().optional(),
});
export type MenuProgress = z.infer<typeof menuProgressSchema>;

export const menuSummarySchema = menuSchema
  .pick({ id: true, name: true, pool: true })
  .extend({ nodes: z.int() });
export type MenuSummary = z.infer<typeof menuSummarySchema>;

export const menuFormats = ['json', 'xml'] as const;
export type MenuFormat = (typeof menuFormats)[number];

/** One entry of `errors`, in the answer to a menu that is refused. */
export interface MenuProblem {
  /** The id and the name of the node at fault, unless it is a setting. */
  node?: string;
  name?: string;
  /** The field, such as `words.0.text` or `wayOut.action.group`. */
  path: string;
  message: string;
}
