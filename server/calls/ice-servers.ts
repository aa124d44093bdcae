import { createHmac, randomBytes } from 'node:crypto';
import type { IceServer } from '../../protocol/phone.js';

export const turnLifetimeMs = 600_000;

export interface IceSettings {
  stunUrls: string[];
  turnUrls: string[];
  turnSecret?: string;
}

/** TURN credentials carry their own expiry, signed with the secret that coturn's `use-auth-secret` shares. */
export function iceServers({ stunUrls, turnUrls, turnSecret }: IceSettings, now: number): IceServer[] {
  const servers: IceServer[] = stunUrls.length > 0 ? [{ urls: stunUrls }] : [];
  if (turnUrls.length === 0 || !turnSecret) return servers;
  const username = `${Math.floor((now + turnLifetimeMs) / 1000)}:${randomBytes(6).toString('hex')}`;
  const credential = createHmac('sha1', turnSecret).update(username).digest('base64');
  return [...servers, { urls: turnUrls, username, credential }];
}
