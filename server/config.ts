/** Each setting is a flag, an environment variable or a line in `.env`, and the first of these wins. */
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import { parseEnv } from 'node:util';
import proxyAddr from 'proxy-addr';
import { z } from 'zod';
import type { ControlSocket } from './engine/engine.js';
import { parseHostPort } from './sip/syntax/fields.js';
import { splitCommand } from './speech/voice/command.js';
import { codeOf, messageOf, SettingError } from './util/errors.js';

/** `read` throws, or gives `undefined`, for a value that is not what `expected` says. */
function checked<T>(expected: string, read: (text: string) => T | undefined) {
  return z.string().transform((text, context) => {
    let cause = '';
    try {
      const value = read(text);
      if (value !== undefined) return value;
    } catch (error) {
      cause = codeOf(error) ? ` (${codeOf(error)})` : '';
    }
    context.addIssue({ code: 'custom', message: `must be ${expected}${cause}` });
    return z.NEVER;
  });
}

const whole = (min: number, max: number) =>
  checked(`a whole number from ${min} to ${max}`, (text) =>
    /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
  );
const oneOf = <const T extends string>(...values: T[]) =>
  checked(`one of ${values.join(', ')}`, (text) => values.find((value) => value === text.toLowerCase()));
const listOf = <T>(item: z.ZodType<T, string>) =>
  z
    .string()
    .transform((text) => text.split(/[\s,]+/).filter(Boolean))
    .pipe(z.array(item))
    .default([]);
const matching = (expected: string, test: (text: string) => unknown) =>
  checked(expected, (text) => (test(text) ? text : undefined));

const port = whole(1, 65535);
const ip = matching('an IP address', isIP);
const pemFile = (check: (pem: string) => unknown) =>
  checked('a readable PEM file', (path) => {
    const pem = readFileSync(path, 'utf8');
    return check(pem) ? pem : undefined;
  });
const certificates = pemFile((pem) => new X509Certificate(pem));

const portRange = checked('a range of ports such as 20000-29999', (text) => {
  const [first = 0, last = 0] = /^(\d+)-(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return first >= 1024 && last > first && last <= 65535 ? { first, last } : undefined;
});

const controlSocket = (usualPort: number) =>
  checked(`tcp://:SECRET@HOST:${usualPort}, with a secret`, (text): ControlSocket | undefined => {
    const { protocol, hostname, port, password } = new URL(text);
    if (protocol !== 'tcp:' || !hostname || !password) return undefined;
    return {
      host: hostname.replace(/[[\]]/g, ''),
      port: Number(port) || usualPort,
      secret: decodeURIComponent(password),
    };
  });

const schema = z.object({
  host: z.string().default('127.0.0.1').describe('address of HTTP and the WebSocket'),
  port: port.default(8080).describe('port of HTTP and the WebSocket'),
  dataDir: z.string().default('./ringdown-data').describe('folder of the database and keys'),
  databaseUrl: matching(
    'postgres://USER:PASSWORD@HOST/DATABASE, with special characters percent-encoded',
    (text) =>
      // With no host it names a Unix socket, which the URL standard does not allow after a user.
      /^postgres(ql)?:\/\//.test(text) && new URL(text.replace('@/', '@localhost/')),
  )
    .optional()
    .describe('PostgreSQL, which several gateways can share'),
  gatewayName: matching('80 characters at most', (text) => text.length <= 80)
    .optional()
    .describe("this gateway's name in the console"),
  adminToken: z.string().optional().describe('a bearer token for the REST API'),
  secretKey: matching('32 characters or more', (text) => text.length >= 32)
    .optional()
    .describe('encrypts stored passwords'),
  tlsCertFile: certificates.optional().describe('certificate chain, to serve HTTPS'),
  tlsKeyFile: pemFile((pem) => pem.includes('PRIVATE KEY'))
    .optional()
    .describe('private key, to serve HTTPS'),
  trustedProxies: listOf(
    matching('addresses or networks such as 10.0.0.0/8', (text) => proxyAddr.compile(text)),
  ).describe('reverse proxies whose X-Forwarded-For is believed'),
  queueLength: whole(0, 10_000).default(50).describe('visitors who may wait for a line, in each pool'),
  drainSeconds: whole(0, 86_400).default(60).describe('how long live calls may go on after SIGTERM'),
  preparedPaths: whole(0, 1000).default(50).describe('audio paths that may be connected before a click'),
  demo: oneOf('auto', 'on', 'off').default('auto').describe('practice PBX: auto, on or off'),
  demoPort: port.optional().describe('SIP port of the practice PBX'),
  engine: oneOf('embedded', 'freeswitch').default('embedded').describe('embedded or freeswitch'),
  publicIp: ip.optional().describe('address to announce behind 1:1 NAT'),
  sipAnnounceIp: ip.optional().describe('address to announce to every PBX'),
  sipCaFile: certificates.optional().describe('own authorities for SIP over TLS'),
  dnsServers: listOf(
    matching('IP addresses, each with an optional port', (text) => isIP(parseHostPort(text)?.host ?? text)),
  ).describe('name servers for finding a PBX'),
  mediaTimeoutSeconds: whole(2, 86_400).default(60).describe('silence from the PBX that ends a call'),
  stunUrls: listOf(matching('stun: URLs', (text) => /^stuns?:\S/.test(text))).describe(
    'STUN servers for browsers',
  ),
  turnUrls: listOf(matching('turn: or turns: URLs', (text) => /^turns?:\S/.test(text))).describe(
    'TURN servers for browsers',
  ),
  turnSecret: z.string().optional().describe('secret shared with the TURN servers'),
  voiceCommand: checked('a program and its arguments, with every quote closed', splitCommand)
    .optional()
    .describe('text-to-speech program: text in, WAV out'),
  sipHost: ip.default('0.0.0.0').describe('embedded: address of SIP and RTP'),
  sipPort: port.default(5062).describe('embedded: SIP port, UDP and TCP'),
  rtpPorts: portRange.default({ first: 20_000, last: 29_999 }).describe('embedded: UDP ports toward the PBX'),
  mediaPort: port.default(40_000).describe('embedded: first UDP port for WebRTC'),
  mediaProcesses: whole(1, 64)
    .optional()
    .describe('embedded: media processes, one port each; by default as the load needs'),
  drachtioUrl: controlSocket(9022).optional().describe('freeswitch: tcp://:secret@host:9022'),
  freeswitchUrls: listOf(controlSocket(8021)).describe(
    'freeswitch: tcp://:secret@host:8021, comma-separated',
  ),
  gatewayAddress: ip.default('127.0.0.1').describe('freeswitch: where FreeSWITCH reaches this gateway'),
  logLevel: oneOf('debug', 'info', 'warn', 'error').default('info').describe('debug, info, warn or error'),
});

export type Config = z.infer<typeof schema>;
export type Flags = Record<string, string | boolean | undefined>;

export const flagOf = (key: string): string => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
const variableOf = (key: string): string => `RINGDOWN_${flagOf(key).replaceAll('-', '_').toUpperCase()}`;

export const settings = Object.entries(schema.shape).map(([key, { description = '' }]) => ({
  key,
  flag: flagOf(key),
  variable: variableOf(key),
  description,
}));

/** Editors on Windows save with a byte-order mark, and PowerShell in UTF-16. */
export function readEnvFile(path: string): NodeJS.Dict<string> {
  try {
    const bytes = readFileSync(path);
    const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
    return { ...parseEnv(text.replaceAll('\r\n', '\n')) };
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return {};
    throw new SettingError(`${path}: ${messageOf(error)}`);
  }
}

/** An empty value counts as none. No error repeats a value, since it may be a secret. */
export function readConfig(flags: Flags, ...environments: NodeJS.Dict<string>[]): Config {
  const given = settings.map(({ key, flag, variable }) => {
    const values = [flags[flag], ...environments.map((environment) => environment[variable])];
    return [
      key,
      values
        .find((value) => typeof value === 'string' && value.trim() !== '')
        ?.toString()
        .trim(),
    ];
  });
  const parsed = schema.safeParse(Object.fromEntries(given));
  const issue = parsed.error?.issues[0];
  if (!parsed.success) throw new SettingError(`${variableOf(String(issue?.path[0]))}: ${issue?.message}.`);
  checkTogether(parsed.data);
  return parsed.data;
}

function checkTogether(config: Config): void {
  const demand = (holds: unknown, key: keyof Config, message: string): void => {
    if (!holds) throw new SettingError(`${variableOf(key)}: ${message}.`);
  };
  const { tlsCertFile: cert, tlsKeyFile: key } = config;
  demand(cert || !key, 'tlsCertFile', 'must be set with RINGDOWN_TLS_KEY_FILE');
  demand(key || !cert, 'tlsKeyFile', 'must be set with RINGDOWN_TLS_CERT_FILE');
  try {
    if (cert) createSecureContext({ cert, key });
  } catch {
    demand(false, 'tlsKeyFile', "must be the certificate's own key, with no passphrase");
  }
  demand(
    config.turnSecret || config.turnUrls.length === 0,
    'turnSecret',
    'must be set with RINGDOWN_TURN_URLS',
  );
  demand(
    config.mediaPort + (config.mediaProcesses ?? 1) <= 65536,
    'mediaPort',
    'leaves no port for each media process',
  );
}
