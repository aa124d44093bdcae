/** The token that the owner's backend signs for a visitor: a JWT, HS256 with the site's secret. */
import { jwtVerify } from 'jose';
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
export type Grant = z.infer<typeof claimsSchema> & { salt?: string };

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
  if (!site.tokenSalt) return 'This site has no secret for tokens.';
  try {
    const key = Buffer.from(tokenSecretOf(site, secrets));
    const rules = { algorithms: ['HS256'], audience: site.id, requiredClaims: ['exp'], clockTolerance: 30 };
    const { data, error } = claimsSchema.safeParse((await jwtVerify(token, key, rules)).payload);
    return data ? { ...data, salt: site.tokenSalt } : `The token is refused: ${describeIssues(error)}`;
  } catch (error) {
    return `The token is refused: ${messageOf(error)}`;
  }
}

/** False once the site has begun to ask for tokens, or has a new secret. */
export function stillHolds({ salt }: Grant, site: Site): boolean {
  return salt === undefined ? !site.requireToken : salt === site.tokenSalt;
}
