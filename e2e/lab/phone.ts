import { expect, type Page } from '@playwright/test';
import { Ear, toneLevel } from './ear.js';
import { installPageAudio } from './page-audio.js';
import { until } from './wait.js';

/** Runs in the page, and keeps its newest WebSocket where a test can reach it. */
function exposeSocket() {
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (data) {
    window.labSocket = this;
    send.call(this, data);
  };
}

const listenTo = async (page: Page, what: 'call' | 'own') =>
  JSON.parse(await page.evaluate((source) => window.labListen(source), what));

/** The sounds that the page makes itself: ringback, the ringtone, key tones. */
class OwnSounds extends Ear {
  readonly name = "the phone's own speaker";
  readonly tone = 0;

  constructor(private readonly page: Page) {
    super();
  }

  listen() {
    return listenTo(this.page, 'own');
  }
}

/** The phone in a browser tab, used as a visitor would. As an `Ear` it hears the other party. */
export class Phone extends Ear {
  readonly name: string;
  readonly ownSounds: Ear;
  /** The WebSocket's frames and the page's errors. */
  log = '';
  /** Every frame from the gateway. */
  readonly received: string[] = [];
  readonly pageErrors: string[] = [];
  private noticesRead = 0;

  private constructor(
    readonly page: Page,
    readonly tone: number,
  ) {
    super();
    this.name = `the phone that plays ${tone} Hz`;
    this.ownSounds = new OwnSounds(page);
    const note = (mark: string, text: unknown) =>
      (this.log += `${new Date().toISOString()} ${mark} ${text}\n`);
    page.on('console', (message) => note('console', message.text()));
    page.on('pageerror', (error) => {
      this.pageErrors.push(error.message);
      note('error', error.stack);
    });
    page.on('websocket', (socket) => {
      socket.on('framesent', ({ payload }) => note('→', payload));
      socket.on('framereceived', ({ payload }) => {
        this.received.push(String(payload));
        note('←', payload);
      });
    });
  }

  /** Call this before the page loads. A `tone` of 0 leaves the browser's own microphone in place. */
  static async on(page: Page, tone: number) {
    await page.addInitScript(`(${installPageAudio})(${tone}, ${toneLevel}); (${exposeSocket})()`);
    return new Phone(page, tone);
  }

  get status() {
    return this.page.getByRole('status');
  }

  get alert() {
    return this.page.getByRole('alert');
  }

  get line() {
    return this.page.getByTestId('line');
  }

  get peer() {
    return this.page.getByTestId('peer');
  }

  get receivedDigits() {
    return this.page.getByTestId('received-digits');
  }

  button(name: string) {
    return this.page.getByRole('button', { name, exact: true });
  }

  press(name: string) {
    return this.button(name).click();
  }

  type(textbox: string, text: string) {
    return this.page.getByRole('textbox', { name: textbox, exact: true }).fill(text);
  }

  /** Waits for the status element's `data-state`. */
  shows(state: string | RegExp, timeout?: number) {
    return expect(this.status).toHaveAttribute('data-state', state, { timeout });
  }

  async dial(number: string) {
    // Until the gateway has confirmed the end of the last call, what is typed goes out as DTMF.
    await this.button('Call').waitFor();
    await this.type('Number', number);
    await this.press('Call');
  }

  /** Dials, and waits for the answer. */
  async call(number: string) {
    await this.dial(number);
    await this.shows('in-call');
  }

  async answer() {
    await this.shows('incoming');
    await this.press('Answer');
    await this.shows('in-call');
  }

  hangUp() {
    return this.press('Hang up');
  }

  async transfer(number: string, how: 'Transfer now' | 'Ask first' = 'Transfer now') {
    await this.press('Transfer');
    await this.type('Transfer to', number);
    await this.press(how);
  }

  async forward(number: string) {
    await this.press('Forward');
    await this.type('Forward to', number);
    await this.press('Forward now');
  }

  /** Sends what the phone's buttons would not, as a visitor's own script could. */
  sendRaw(message: object) {
    return this.page.evaluate((text) => window.labSocket.send(text), JSON.stringify(message));
  }

  /** Waits for the gateway's next notice, which must be about `action`, and gives its ending. */
  async notice(action: string, timeoutMs?: number) {
    const next = () => this.received.filter((frame) => JSON.parse(frame).notice)[this.noticesRead];
    const { notice } = JSON.parse(await until(`a notice about ${action}`, next, timeoutMs));
    this.noticesRead++;
    expect(notice.action).toBe(action);
    return notice.ending;
  }

  listen() {
    return listenTo(this.page, 'call');
  }

  /** Hangs up first, since a call would otherwise wait out its grace time. */
  async leave() {
    if (this.page.isClosed()) return;
    const hungUp = await this.page.evaluate(() => {
      const ends = (button: HTMLElement) =>
        /^(Hang up|Decline)$/.test(button.ariaLabel ?? button.innerText.trim());
      const button = [...document.querySelectorAll('button')].find(ends);
      button?.click();
      return Boolean(button);
    });
    if (hungUp) await expect(this.button('Hang up').or(this.button('Decline'))).toHaveCount(0);
    await this.page.close();
  }
}
