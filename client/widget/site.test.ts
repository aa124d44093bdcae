import { expect, it } from 'vitest';
import { defaultSite } from '../../protocol/sites.js';
import { defaultLook } from './site.js';

it("starts with the gateway's default look, so that such a site's button does not change as it loads", () => {
  expect(defaultLook).toEqual(defaultSite('shop').look);
});
