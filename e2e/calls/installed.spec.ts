import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '../lab/index.js';

// Installing needs the registry, which the lab cannot reach, so scripts/trial-installs.js does it beforehand.
const installs = process.env.LAB_INSTALLS;

test.use({ settings: 'later' });

for (const source of ['package', 'git']) {
  test(`ringdown installed from ${source} makes the practice call in another folder @once`, async ({
    lab,
  }) => {
    test.skip(!installs || !existsSync(join(installs, source)), 'See docs/testing.md for how to make it.');
    const command = [join(installs!, source, 'node_modules/.bin/ringdown')];
    const gateway = await lab.startGateway(
      { RINGDOWN_DEMO: undefined, RINGDOWN_DATA_DIR: undefined },
      command,
    );
    const phone = await lab.phone();
    await phone.call('600');
    await phone.hears(phone.tone);
    expect(existsSync(join(gateway.folder, 'ringdown-data'))).toBe(true);
  });
}
