import { TestPostgres } from '../../server/store/testing/postgres.js';
import { Drachtio } from '../lab/freeswitch.js';
import type { Gateway, Settings } from '../lab/gateway.js';
import { expect, takePorts, test as base, until } from '../lab/index.js';
import type { Lab, PhoneOptions } from '../lab/lab.js';
import type { VisitorOptions } from '../lab/visitor.js';

/** Gateways on one PostgreSQL. On the FreeSWITCH engine they share the worker's FreeSWITCH, each with its own drachtio. */
export class Rig {
  readonly gateways: Gateway[] = [];

  constructor(
    private readonly lab: Lab,
    readonly postgres: TestPostgres,
    readonly url: string,
    private readonly engine: string,
  ) {}

  async start(name: string, settings: Settings = {}) {
    const own: Settings = {
      RINGDOWN_GATEWAY_NAME: name,
      RINGDOWN_DATABASE_URL: this.url,
      RINGDOWN_SECRET_KEY: 'one key for all the gateways of a test',
    };
    if (this.engine === 'freeswitch' && this.gateways.length > 0) {
      const drachtio = new Drachtio(takePorts(4));
      this.lab.defer(() => drachtio.kill());
      await drachtio.start();
      own.RINGDOWN_DRACHTIO_URL = drachtio.url;
    }
    const gateway = await this.lab.startGateway({ ...own, ...settings });
    this.gateways.push(gateway);
    return gateway;
  }

  phone(on: Gateway, options: PhoneOptions = {}) {
    this.lab.gateway = on;
    return this.lab.phone(options);
  }

  visitor(on: Gateway, options: VisitorOptions = {}) {
    this.lab.gateway = on;
    return this.lab.visitor(options);
  }

  /** Waits until `via` says that the account is registered by the gateway of this name. */
  registeredOn(via: Gateway, account: { id: string }, name: string, timeoutMs?: number) {
    let seen: any;
    const probe = async () => {
      seen = await via.api('GET', `/accounts/${account.id}`);
      return seen.gateway === name && seen.registration === 'registered';
    };
    return until(() => `an account to be registered on ${name}: ${JSON.stringify(seen)}`, probe, timeoutMs);
  }

  /** Each lease as "username gateway". */
  async leases(via: Gateway) {
    return (await via.list('/leases')).map(({ username, gateway }) => `${username} ${gateway}`).sort();
  }

  /** The gateway's process alone: its media processes, drachtio and FreeSWITCH run on. */
  freeze(gateway: Gateway) {
    gateway.program.child.kill('SIGSTOP');
  }

  thaw(gateway: Gateway) {
    gateway.program.child.kill('SIGCONT');
  }
}

export const test = base.extend<{ rig: Rig }>({
  settings: ['later', { option: true }],
  rig: async ({ lab, engine }, use) => {
    const postgres = await TestPostgres.create();
    lab.defer(() => postgres.close());
    const rig = new Rig(lab, postgres, await postgres.newDatabase(), engine);
    await use(rig);
    for (const { log } of rig.gateways) expect(log).not.toContain('Unexpected fault');
  },
});
