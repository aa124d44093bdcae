import { z } from 'zod';
import { idSchema, lineOfText } from './common.js';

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
});

export const accountPatchSchema = z.strictObject(fields).partial();

export type NewAccount = z.infer<typeof newAccountSchema>;
export type AccountPatch = z.infer<typeof accountPatchSchema>;
export type Account = NewAccount & { id: string };
/** An account as it may be shown. */
export type PublicAccount = Omit<Account, 'password'>;

export interface AccountStatus {
  registration: 'registering' | 'registered' | 'failed' | 'not-needed';
  /** Why it is `failed`. */
  failure?: string;
  leased: boolean;
}
