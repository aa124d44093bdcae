import { z } from 'zod';
import type { Config } from '../config.js';
import { hostPort } from '../util/network.js';
import { fault, ok, type Finding } from './finding.js';
import { get } from './get.js';

export interface RunningGateway {
  missing: string[];
  fingerprint?: string;
}

const readiness = z.object({ ready: z.boolean(), missing: z.array(z.string()) });

/** The gateway that runs with these settings, if one does. */
export async function findGateway({ host, port, tlsCertFile }: Config): Promise<RunningGateway | undefined> {
  const address = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  try {
    const url = new URL(`${tlsCertFile ? 'https' : 'http'}://${hostPort({ address, port })}/readyz`);
    // The certificate names the public host and not this address, and nothing secret is sent.
    const { text, fingerprint } = await get(url, { rejectUnauthorized: false });
    return { missing: readiness.parse(JSON.parse(text)).missing, fingerprint };
  } catch {
    return undefined;
  }
}

export function checkGateway(gateway: RunningGateway | undefined): Finding[] {
  if (!gateway) return [ok('It is not running, so its settings are checked without it.')];
  if (gateway.missing.length === 0) return [ok('It is running, and ready for calls.')];
  return gateway.missing.map((text) =>
    fault(`It is running, but cannot carry calls. ${text}`, "The gateway's log says more."),
  );
}
