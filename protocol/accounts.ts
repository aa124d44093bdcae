import { z } from 'zod';
import { flagSchema, idSchema, lineOfText, pageQuerySchema } from './common.js';
import { leaseSchema } from './pools.js';

const hostPort = z
  .string()
  .trim()
  .toLowerCase()
  .max(260)
  .refine((text) => {
    const match = /^(?:\[[\da-f:.]+\]|\w[\w.-]*)(?::(\d{1,5}))?$/.exec(text);
    const port = Number(match?.[1] ?? 5060);
    return match !== null && port > 0 && port <= 65535;
  }, 'must be host or host:port, such as pbx.example.com:5060');

/** Empty text and `null` both clear the field. */
const clearable = <Schema extends z.ZodType<string>>(schema: Schema) =>
  z.union([z.literal('').transform(() => undefined), z.null().transform(() => undefined), schema]).optional();

const registerModes = ['always', 'leased', 'never'] as const;

const fields = {
  username: lineOfText(128).trim().min(1).regex(/^\S*$/, 'must not contain spaces'),
  password: z.string().max(256),
  domain: hostPort,
  authUsername: clearable(lineOfText(128).trim()),
  displayName: clearable(lineOfText(80).trim()),
  transport: z.enum(['udp', 'tcp', 'tls']),
  /** An outbound proxy, which gets every request in place of the domain's own server. */
  proxy: clearable(hostPort),
  /** `leased`: only while a visitor has the line, so that a PBX's queues do not ring an empty one. */
  register: z.union([z.enum(registerModes), z.boolean().transform((on) => (on ? 'always' : 'never'))], {
    error: 'must be "always", "leased", "never", true or false',
  }),
  registerSeconds: z.int().min(10).max(86_400),
  pool: idSchema,
  /** The browser's codec, and the first that the PBX is offered. */
  codec: z.enum(['PCMU', 'PCMA', 'opus']),
  dtmf: z.enum(['auto', 'info']),
  srtp: z.boolean(),
  holdMusic: z.enum(['pbx', 'gateway']),
  enabled: z.boolean(),
  /** Above 1 it is a trunk: that many visitors lease it at once, and it takes no incoming calls. */
  maxCalls: z.int().min(1).max(1000),
  /** Leased only to a visitor whose signed token names it. */
  reserved: z.boolean(),
  /** The id of the menu that answers its calls. It is then never leased. */
  menu: clearable(idSchema),
};

export const newAccountSchema = z.strictObject({
  ...fields,
  transport: fields.transport.default('udp'),
  register: fields.register.default('always'),
  registerSeconds: fields.registerSeconds.default(300),
  pool: fields.pool.default('default'),
  codec: fields.codec.default('PCMU'),
  dtmf: fields.dtmf.default('auto'),
  srtp: fields.srtp.default(false),
  holdMusic: fields.holdMusic.default('pbx'),
  enabled: fields.enabled.default(true),
  maxCalls: fields.maxCalls.default(1),
  reserved: fields.reserved.default(false),
});

export const accountPatchSchema = z.strictObject(fields).partial();

export type NewAccount = z.infer<typeof newAccountSchema>;
export type AccountPatch = z.infer<typeof accountPatchSchema>;
export type Account = NewAccount & { id: string };
/** An account as it may be shown. */
export type PublicAccount = Omit<Account, 'password'>;

/** `first` and `last` differ only in the number that they end with, as web801 and web818 do. */
export const accountRangeSchema = newAccountSchema
  .omit({ username: true, authUsername: true, password: true })
  .extend({
    first: fields.username,
    last: fields.username,
    /** One for all the accounts, or one for each in order. */
    passwords: z.array(fields.password).min(1).max(5000),
  });

const registration = z.enum(['registering', 'registered', 'failed', 'not-needed']);

const statusSchema = z.object({
  registration,
  /** Why it is `failed`. */
  failure: z.string().optional(),
  leased: z.boolean(),
  /** A change waits for the end of a live call. */
  changePending: z.boolean().optional(),
  /** On PostgreSQL, the name of the gateway that has it. A trunk may have several, with commas between. */
  gateway: z.string().optional(),
});

export type AccountStatus = z.infer<typeof statusSchema>;

export const accountViewSchema = z.object({
  ...newAccountSchema.omit({ password: true }).shape,
  id: z.string(),
  authUsername: z.string().optional(),
  displayName: z.string().nullable(),
  proxy: z.string().optional(),
  menu: z.string().optional(),
  register: z.enum(registerModes),
  ...statusSchema.shape,
  leases: z.array(leaseSchema),
});

export type AccountView = z.infer<typeof accountViewSchema>;

export const accountQuerySchema = pageQuerySchema.extend({
  /** Part of the username, the domain or the display name. */
  search: z.string().max(200).optional(),
  pool: idSchema.optional(),
  registration: registration.optional(),
  leased: z.stringbool().optional(),
});

export const accountImportQuerySchema = z.object({
  /** Answers with what would happen, and changes nothing. */
  dryRun: flagSchema,
  /** For rows that name none. */
  pool: idSchema.optional(),
  domain: hostPort.optional(),
  /** The code page, such as windows-1250, of a file that is not Unicode. */
  encoding: z.string().max(40).optional(),
});

export const accountImportSchema = z.object({
  /** Accounts added or changed. */
  imported: z.int(),
  unchanged: z.int(),
  skipped: z.array(z.object({ line: z.int(), reason: z.string() })),
  /** How the file was read, such as "CSV, semicolons, windows-1252". */
  format: z.string(),
  /** The first 100 rows, with no passwords. */
  preview: z.array(
    z.object({
      line: z.int(),
      action: z.enum(['add', 'change', 'unchanged']),
      username: z.string(),
      domain: z.string(),
      displayName: z.string().optional(),
      pool: z.string(),
    }),
  ),
});

export type AccountImport = z.infer<typeof accountImportSchema>;
