/** The console in a browser tab, on a gateway that the test has to itself. */
import type { Locator, Page } from '@playwright/test';
import type { Gateway } from '../lab/gateway.js';
import { expect, test as base, until } from '../lab/index.js';

export const password = 'a long enough password';
export const desktop = { width: 1280, height: 800 };

export const setupLink = (gateway: Gateway) =>
  until('the set-up link in the banner', () => /http\S+\/admin#setup=\S+/.exec(gateway.banner)?.[0]);

export class Admin {
  /** Uncaught errors, and whatever the content security policy blocked. */
  readonly faults: string[] = [];

  constructor(
    readonly page: Page,
    private readonly gateway: Gateway,
  ) {
    page.on('pageerror', (error) => this.faults.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy/i.test(message.text())) this.faults.push(message.text());
    });
  }

  get dialog() {
    return this.page.getByRole('dialog');
  }

  get main() {
    return this.page.getByRole('main');
  }

  get stream() {
    return this.page.getByTestId('stream');
  }

  async open(path: string) {
    await this.page.goto(`${this.gateway.url}/admin${path}`);
    await expect(this.stream).toHaveText('Live');
  }

  /** Follows the first link whose name starts like this. */
  follow(name: string) {
    return this.page
      .getByRole('link', { name: new RegExp(`^${name}`) })
      .first()
      .click();
  }

  /** A dialog's controls hide the page's. */
  private get top(): Locator {
    return this.page.locator('dialog, body:not(:has(dialog))');
  }

  button(name: string) {
    return this.top.getByRole('button', { name, exact: true });
  }

  press(name: string) {
    return this.button(name).click();
  }

  field(label: string) {
    return this.top.getByLabel(label, { exact: true });
  }

  async fill(fields: Record<string, string>) {
    for (const [label, text] of Object.entries(fields)) await this.field(label).fill(text);
  }

  /** Presses a dialog's button, and waits for the dialog to go. */
  async confirm(name: string) {
    await this.dialog.getByRole('button', { name, exact: true }).click();
    await expect(this.dialog).toHaveCount(0);
  }

  async save() {
    await this.press('Save');
    await expect(this.page.getByText('Not saved yet')).toHaveCount(0);
  }

  rows(table: string) {
    return this.page.getByRole('table', { name: table, exact: true }).locator('tbody tr');
  }

  async chooseFile(text: string) {
    await this.field('File').setInputFiles({
      name: 'accounts.csv',
      mimeType: 'text/csv',
      buffer: Buffer.from(text),
    });
  }

  async refuses(label: string, why: RegExp) {
    await expect(this.field(label)).toHaveAccessibleDescription(why);
    await expect(this.field(label)).toHaveAttribute('aria-invalid', 'true');
    await expect(this.field(label)).toBeFocused();
  }
}

export const test = base.extend<{ newcomer: Admin; admin: Admin }>({
  settings: [{}, { option: true }],
  /** Before the password is set. */
  newcomer: async ({ context, lab }, use, info) => {
    const admin = new Admin(await context.newPage(), lab.gateway);
    await admin.page.setViewportSize(desktop);
    await use(admin);
    if (info.status !== info.expectedStatus)
      await admin.page.screenshot({ path: info.outputPath('console.png') });
    await admin.page.close();
    expect(admin.faults).toEqual([]);
  },
  /** Signed in, with no page open yet. */
  admin: async ({ context, gateway, newcomer }, use) => {
    const code = (await setupLink(gateway)).split('=')[1];
    await expect(
      await context.request.post(`${gateway.url}/admin/setup`, { data: { code, password } }),
    ).toBeOK();
    await use(newcomer);
  },
});

/** As the widget on one of the site's origins would. */
export async function askForCallback(gateway: Gateway, site: string, request: object) {
  const response = await fetch(`${gateway.url}/widget/sites/${site}/callbacks`, {
    method: 'POST',
    headers: { Origin: gateway.url, 'Content-Type': 'application/json' },
    body: JSON.stringify({ reason: 'no-answer', ...request }),
  });
  expect(response.status).toBe(204);
}
