/** The token that the owner's backend signs for a visitor: a JWT, HS256 with the site's secret. */
import { jwtVerify, SignJWT } from 'jose';
import { z } from 'zod';
import { describeIssues } from '../../protocol/common.js';
import { patternSchema, type Site } from '../../protocol/sites.js';
import type { Secrets } from '../store/secrets.js';
import { messageOf } from '../util/errors.js';

const claimsSchema = z.object({
  sub: z.string().max(200).optional(),
  /** These narrow what the site allows, and never widen it. */
  numbers: z.array(patternSchema).max(100).optional(),
  destinations: z.array(z.string()).max(200).optional(),
  /** The username of the one account that this visitor leases. */
  account: z.string().max(128).optional(),
});

/** What a visitor's token says, and the salt of the secret that it was checked with. */
export type Grant = z.infer<typeof claimsSchema> & {
  salt?: string;
  /** An admin is trying out this menu. The site then lends its page, and nothing else. */
  menu?: string;
};

const trialPrefix = 'menu.';
const trialKey = (secrets: Secrets): Buffer => Buffer.from(secrets.derive('menu trial', 64));

/** What the console's "Call this menu" connects with. The gateway signs it itself. */
export async function trialToken(menuId: string, secrets: Secrets): Promise<string> {
  const token = new SignJWT().setProtectedHeader({ alg: 'HS256' }).setSubject(menuId);
  return trialPrefix + (await token.setExpirationTime('1h').sign(trialKey(secrets)));
}

export function tokenSecretOf({ id, tokenSalt }: Site, secrets: Secrets): string {
  return secrets.derive(`site ${id} ${tokenSalt}`, 64);
}

/** The grant, or the reason for a refusal. A token is checked also where the site needs none. */
export async function readGrant(
  site: Site,
  token: string | undefined,
  secrets: Secrets,
): Promise<Grant | string> {
  if (!token) return site.requireToken ? 'This site needs a token.' : {};
  try {
    if (token.startsWith(trialPrefix)) {
      const jwt = token.slice(trialPrefix.length);
      return { menu: (await jwtVerify(jwt, trialKey(secrets), { algorithms: ['HS256'] })).payload.sub };
    }
    if (!site.tokenSalt) return 'This site has no secret for tokens.';
    const key = Buffer.from(tokenSecretOf(site, secrets));
    const rules = { algorithms: ['HS256'], audience: site.id, requiredClaims: ['exp'], clockTolerance: 30 };
    const { data, error } = claimsSchema.safeParse((await jwtVerify(token, key, rules)).payload);
    return data ? { ...data, salt: site.tokenSalt } : `The token is refused: ${describeIssues(error)}`;
  } catch (error) {
    return `The token is refused: ${messageOf(error)}`;
  }
}

/** False once the site has begun to ask for tokens, or has a new secret. */
export function stillHolds({ salt, menu }: Grant, site: Site): boolean {
  if (menu !== undefined) return true;
  return salt === undefined ? !site.requireToken : salt === site.tokenSalt;
}
