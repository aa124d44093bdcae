import { setTimeout as sleep } from 'node:timers/promises';
import { startFreeSwitchLab } from '../../../e2e/lab/freeswitch.js';
import { Gateway } from '../../../e2e/lab/gateway.js';
import type { Kamailio } from '../../../e2e/lab/kamailio.js';
import { keepPorts } from '../../../e2e/lab/ports.js';
import { numbers, usernameOf, type Subject } from './subject.js';

const registerMs = 120_000;
/** Every caller comes from one address. */
const limits = {
  connectionsPerAddress: 10_000,
  callsPerHourPerAddress: 10_000,
  callsAtOnce: 10_000,
  minutesPerDay: 1_000_000,
};

/** The built gateway with its default settings, on either engine. `origin` is that of the benchmark's page. */
export async function startRingdown(
  pbx: Kamailio,
  engine: 'embedded' | 'freeswitch',
  origin: string,
): Promise<Subject> {
  const servers =
    engine === 'freeswitch' ? await startFreeSwitchLab({ firstPort: 28_000, portCount: 3000 }) : undefined;
  const gateway = new Gateway(keepPorts(20), {
    RINGDOWN_LOG_LEVEL: undefined,
    RINGDOWN_RTP_PORTS: '20000-23999',
    ...servers?.env,
  });
  await gateway.start();
  await gateway.api('PATCH', '/sites/default', {
    allowedNumbers: Object.values(numbers),
    destinations: { echo: numbers.echo },
    origins: [origin],
    limits,
  });
  const programs = [gateway, ...(servers ? [servers.drachtio, ...servers.servers] : [])];
  let provided = 0;

  async function importAccounts(lines: number): Promise<void> {
    const rows = ['username,password,domain'];
    for (; provided < lines; provided++) {
      const username = usernameOf(provided);
      rows.push([username, pbx.passwordOf(username), pbx.domain].join());
    }
    const response = await fetch(`${gateway.url}/api/v1/accounts/import`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${gateway.token}` },
      body: rows.join('\n'),
    });
    if (!response.ok) throw new Error(`The import failed: ${await response.text()}`);
  }

  async function registered(): Promise<number> {
    const [{ lines }] = await gateway.list('/pools');
    return lines.free + lines.leased;
  }

  return {
    access: { kind: 'ringdown', url: gateway.url },
    pids: programs.map(({ program }) => program!.child.pid!),
    async provide(lines) {
      if (lines > provided) await importAccounts(lines);
      for (const deadline = Date.now() + registerMs; (await registered()) < lines; await sleep(250)) {
        if (Date.now() > deadline) throw new Error(`${lines} accounts did not register:\n${gateway.log}`);
      }
    },
    stop: async () => void (await Promise.all([gateway.program.kill(), servers?.stop()])),
  };
}
