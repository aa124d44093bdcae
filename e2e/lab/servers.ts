import { labAuthority } from './certificates.js';
import { Gateway, gatewayPortCount, type Settings } from './gateway.js';
import { Kamailio } from './kamailio.js';
import { keepPorts, takePorts } from './ports.js';

export type Engine = 'embedded' | 'freeswitch';

/** The servers that one worker keeps from test to test. Playwright replaces a worker after a failure. */
export class Servers {
  readonly pbx = new Kamailio(keepPorts(3));
  freeswitch?: any;
  private readonly usualPort = keepPorts(gatewayPortCount);
  private usual?: Gateway;

  constructor(readonly engine: Engine) {}

  async start() {
    await Promise.all([this.pbx.start(), this.engine === 'freeswitch' && this.startFreeSwitch()]);
    return this;
  }

  async stop() {
    await Promise.all([this.usual?.program.kill(), this.pbx.stop(), this.freeswitch?.stop()]);
  }

  /** The gateway with the lab's usual settings, which tests share one after another. */
  async usualGateway() {
    if (!this.usual?.program.running) {
      this.usual = await new Gateway(this.usualPort, this.freeswitch?.env).start();
    }
    return this.usual;
  }

  /** A gateway for one test, not yet started. */
  async ownGateway(settings: Settings) {
    // drachtio would share incoming calls out between two gateways.
    if (this.freeswitch) await this.usual?.stop();
    return new Gateway(takePorts(gatewayPortCount), { ...this.freeswitch?.env, ...settings });
  }

  isUsual(gateway: Gateway) {
    return gateway === this.usual;
  }

  private async startFreeSwitch() {
    const { startFreeSwitchLab } = await import('./freeswitch.js');
    this.freeswitch = await startFreeSwitchLab({
      firstPort: keepPorts(400),
      caFile: labAuthority().certFile,
    });
  }
}
