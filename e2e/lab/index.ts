/** What specs import. docs/testing.md shows how to write one. */
import { basename } from 'node:path';
import { test as base } from '@playwright/test';
import type { Baresip } from './baresip.js';
import type { Gateway, Settings } from './gateway.js';
import type { Kamailio } from './kamailio.js';
import { Lab } from './lab.js';
import type { Phone } from './phone.js';
import { type Engine, Servers } from './servers.js';

export { expect } from '@playwright/test';
export { hearEachOther } from './ear.js';
export { labAddress, takePorts } from './ports.js';
export { until } from './wait.js';

export interface LabOptions {
  engine: Engine;
}

interface Fixtures {
  /**
   * `test.use({ settings })` gives each test a gateway of its own, with these variables.
   * With `'later'` the test calls `lab.startGateway` itself.
   */
  settings: Settings | 'later' | undefined;
  lab: Lab;
  gateway: Gateway;
  pbx: Kamailio;
  /** A registered account. */
  line: Awaited<ReturnType<Lab['addLine']>>;
  /** A browser that has leased `line`. */
  phone: Phone;
  /** A registered baresip that answers by itself. */
  desk: Baresip;
}

const cheapToDraw = { viewport: { width: 400, height: 800 }, reducedMotion: 'reduce' } as const;

export const test = base.extend<Fixtures, LabOptions & { servers: Servers }>({
  engine: ['embedded', { scope: 'worker', option: true }],
  servers: [
    async ({ engine }, use) => {
      const servers = await new Servers(engine).start();
      await use(servers);
      await servers.stop();
    },
    { scope: 'worker', timeout: 90_000 },
  ],
  context: async ({ servers }, use, { file }) => {
    // Only the whole browser has devices and permissions.
    const full = basename(file) === 'microphone.spec.ts';
    const browser = await servers.browser(full ? 'full' : 'light');
    const context = await browser.newContext(full ? {} : cheapToDraw);
    await use(context);
    await context.close();
  },
  settings: [undefined, { option: true }],
  lab: async ({ servers, context, settings }, use, info) => {
    const lab = new Lab(servers, context);
    if (settings !== 'later') await lab.startGateway(settings);
    await use(lab);
    await lab.finish(info);
  },
  gateway: ({ lab }, use) => use(lab.gateway),
  pbx: ({ lab }, use) => use(lab.pbx),
  line: async ({ lab }, use) => use(await lab.addLine()),
  phone: async ({ lab, line }, use) => {
    await lab.gateway.registration(line.id, 'registered');
    await use(await lab.phone());
  },
  desk: async ({ lab }, use) => use(await lab.baresip()),
});
