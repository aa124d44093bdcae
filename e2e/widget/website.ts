/** An owner's website, on another origin than the gateway. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { projectRoot } from '../lab/gateway.js';
import { expect, takePorts } from '../lab/index.js';
import type { Lab, PhoneOptions } from '../lab/lab.js';
import type { Phone } from '../lab/phone.js';

const types = { '.css': 'text/css', '.js': 'text/javascript', '.html': 'text/html; charset=utf-8' };

export class Website {
  readonly origin: string;
  /** The id of its site in the gateway. */
  site = 'default';
  private readonly files = new Map<string, string>();

  private constructor(
    private readonly lab: Lab,
    port: number,
  ) {
    this.origin = `http://localhost:${port}`;
  }

  /** With `settings` it gets a site of its own. Every page has the strictest policy that docs/widget.md allows. */
  static async start(lab: Lab, settings?: Record<string, unknown>) {
    const port = takePorts();
    const website = new Website(lab, port);
    const { url } = lab.gateway;
    const policy =
      `default-src 'none'; style-src 'self'; script-src 'self' ${url}; ` +
      `connect-src ${url} ${url.replace('http', 'ws')}; require-trusted-types-for 'script'`;
    const server = createServer((request, response) => {
      const path = new URL(request.url!, website.origin).pathname.replace(/\/$/, '/index.html');
      const headers = { 'Content-Type': types[extname(path) || '.html'], 'Content-Security-Policy': policy };
      response.writeHead(website.files.has(path) ? 200 : 404, headers).end(website.files.get(path));
    });
    await new Promise<void>((resolve) => server.listen(port, '127.0.0.1', resolve));
    lab.defer(() => server.close().closeAllConnections());
    if (settings) website.site = await lab.gateway.addSite({ origins: [website.origin], ...settings });
    return website;
  }

  get script() {
    return `<script src="${this.lab.gateway.url}/widget.js" async></script>`;
  }

  element(attributes = 'to="sales"', text = '') {
    return `<ringdown-button site="${this.site}" ${attributes}>${text}</ringdown-button>`;
  }

  page(path: string, body: string, { head = this.script, css = '' } = {}) {
    this.files.set(`${path}.css`, `:root { color-scheme: light dark } body { background: Canvas } ${css}`);
    this.files.set(
      path,
      `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>Shop</title>` +
        `<link rel="stylesheet" href="${path}.css">${head}<main><h1>Shop</h1>${body}</main></html>`,
    );
    return this;
  }

  /** Serves an example, with this test's gateway and site in place of the defaults. */
  folder(folder = join(projectRoot, 'examples/site')) {
    for (const name of readdirSync(folder, { recursive: true }) as string[]) {
      if (!statSync(join(folder, name)).isFile()) continue;
      const text = readFileSync(join(folder, name), 'utf8')
        .replaceAll('http://127.0.0.1:8080', this.lab.gateway.url)
        .replaceAll('site="default"', `site="${this.site}"`);
      this.files.set(`/${name}`, text);
    }
    return this;
  }

  /** Whatever the page's policy blocks counts as an error in the page. */
  visit(path = '/', options: PhoneOptions = {}) {
    const before = async (phone: Phone) => {
      phone.page.on('console', (message) => {
        if (/Content.Security.Policy|Trusted/i.test(message.text())) phone.pageErrors.push(message.text());
      });
      await options.before?.(phone);
    };
    return this.lab.phone({ ...options, url: this.origin + path, state: '', before });
  }

  async callbacks() {
    return (await this.lab.gateway.list('/callbacks')).filter(({ site }) => site === this.site);
  }
}

export async function hangUp(phone: Phone) {
  await phone.hangUp();
  await phone.shows('completed');
}

/** With WIDGET_SHOTS set to a folder, it also saves the state at both widths, light and dark. */
export async function expectAccessible(page: Page, state: string) {
  const folder = process.env.WIDGET_SHOTS;
  const viewport = page.viewportSize()!;
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    const axe = new AxeBuilder({ page }).setLegacyMode();
    // Only the colours differ between the two.
    const { violations } = await (colorScheme === 'dark' ? axe.withRules('color-contrast') : axe).analyze();
    const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect(found, `${state}, ${colorScheme}`).toEqual([]);
    for (const width of folder ? [1100, 360] : []) {
      await page.setViewportSize({ width, height: 700 });
      await page.screenshot({ path: join(folder!, `${state}-${colorScheme}-${width}.png`) });
    }
  }
  if (folder) await page.setViewportSize(viewport);
}
