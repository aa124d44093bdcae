import { FreeSwitchLab } from '../lab/freeswitch.js';
import { takePorts } from '../lab/index.js';
import type { Lab } from '../lab/lab.js';

/** A drachtio and FreeSWITCHes for one test to kill. None of them runs yet. */
export function ownPrograms(lab: Lab, servers = 1) {
  const portCount = 4 + 30 * servers;
  const programs = new FreeSwitchLab({ firstPort: takePorts(portCount), portCount, servers });
  lab.report('own-programs', () => programs.log);
  lab.defer(() => programs.stop());
  return programs;
}

export async function readiness(lab: Lab) {
  const response = await fetch(`${lab.gateway.url}/readyz`);
  return { status: response.status, missing: (await response.json()).missing as string[] };
}
