import { type Browser, chromium } from '@playwright/test';
import { chromiumOptions, lightChromiumOptions } from './browser.js';
import type { FreeSwitchLab } from './freeswitch.js';
import { Gateway, gatewayPortCount, type Settings } from './gateway.js';
import { Kamailio } from './kamailio.js';
import { keepPorts, takePorts } from './ports.js';

export type Engine = 'embedded' | 'freeswitch';

/** The servers that one worker keeps from test to test. Playwright replaces a worker after a failure. */
export class Servers {
  readonly pbx = new Kamailio(keepPorts(3));
  freeswitch?: FreeSwitchLab;
  private readonly usualPort = keepPorts(gatewayPortCount);
  private usual?: Gateway;
  private readonly browsers: { full?: Browser; light?: Browser } = {};

  constructor(readonly engine: Engine) {}

  async start() {
    await Promise.all([this.pbx.start(), this.engine === 'freeswitch' && this.startFreeSwitch()]);
    return this;
  }

  async stop() {
    await Promise.all(Object.values(this.browsers).map((browser) => browser.close()));
    await Promise.all([this.usual?.program.kill(), this.pbx.stop(), this.freeswitch?.stop()]);
  }

  async browser(kind: 'full' | 'light') {
    return (this.browsers[kind] ??= await chromium.launch(
      kind === 'full' ? chromiumOptions() : lightChromiumOptions(),
    ));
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
    });
  }
}
