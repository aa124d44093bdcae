import { AxeBuilder } from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { expect } from '../lab/index.js';
import { desktop } from './admin.js';

export const hostile = '<img src=x onerror=alert(1)><b id=planted>';
export const narrow = { width: 360, height: 720 };

/** Light at desktop width and dark at 360 px, where tables and the navigation take their other form. */
export async function inspect(page: Page, name: string) {
  await expect(page.getByRole('progressbar')).toHaveCount(0);
  await expect(page.locator('#planted, img[src=x]'), `${name}: text became markup`).toHaveCount(0);
  const folder = process.env.CONSOLE_SHOTS;
  for (const [colorScheme, size, scanned] of [
    ['light', narrow, false],
    ['dark', narrow, true],
    ['dark', desktop, false],
    ['light', desktop, true],
  ] as const) {
    if (!scanned && !folder) continue;
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    await page.setViewportSize(size);
    const where = `${name}-${size.width}-${colorScheme}`;
    const overflow = () =>
      [document.documentElement, ...document.querySelectorAll('dialog')].some(
        (box) => box.scrollWidth > box.clientWidth,
      );
    await expect.poll(() => page.evaluate(overflow), { message: `${where} scrolls sideways` }).toBe(false);
    if (folder) await page.screenshot({ path: `${folder}/${where}.png`, fullPage: !name.endsWith('dialog') });
    if (!scanned) continue;
    // Parsing axe costs more than a scan, so each page does it once.
    const axeSource = (await page.evaluate(() => 'axe' in window)) ? ';' : undefined;
    // The legacy mode needs no second tab, and these pages have no frames.
    const axe = new AxeBuilder({ page, axeSource }).setLegacyMode().options({ resultTypes: ['violations'] });
    const { violations } = await axe.analyze();
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    expect.soft(found, where).toEqual([]);
  }
}
