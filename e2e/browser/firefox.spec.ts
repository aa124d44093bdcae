import puppeteer, { type Page } from 'puppeteer-core';
import { Ear } from '../lab/ear.js';
import { expect, hearEachOther, test } from '../lab/index.js';
import { findProgram } from '../lab/program.js';

class FirefoxEar extends Ear {
  readonly name = 'Firefox';

  constructor(
    private readonly page: Page,
    readonly tone: number,
  ) {
    super();
  }

  /** With no sound card Firefox runs no AudioContext, so this records what the page's player plays. */
  listen() {
    return this.page.evaluate(async () => {
      const rate = 8000;
      const player = document.querySelector('audio');
      if (!player || player.paused) return { samples: [], rate };
      const recorder = new MediaRecorder(player.srcObject as MediaStream);
      const recorded = new Promise<BlobEvent>((resolve) => (recorder.ondataavailable = resolve));
      recorder.onstart = () => setTimeout(() => recorder.stop(), 400);
      recorder.start();
      const file = await (await recorded).data.arrayBuffer();
      const sound = await new OfflineAudioContext(1, 1, rate).decodeAudioData(file);
      return { samples: [...sound.getChannelData(0)], rate };
    });
  }
}

// Playwright drives only its own patched Firefox, so this goes through WebDriver BiDi.
test('Firefox makes a call with its default network preferences', async ({ lab, desk, gateway }) => {
  test.slow();
  await lab.addLine();
  const tone = lab.nextTone();
  const firefox = await puppeteer.launch({
    browser: 'firefox',
    executablePath: findProgram('firefox-esr', 'firefox'),
    extraPrefsFirefox: {
      'media.navigator.streams.fake': true,
      'media.navigator.audio.fake_frequency': tone,
      'media.navigator.permission.disabled': true,
      // These would remove a steady tone as noise.
      'media.getusermedia.audio.processing.noise.enabled': false,
      'media.getusermedia.audio.processing.aec.enabled': false,
    },
  });
  lab.defer(() => firefox.close());
  const page = await firefox.newPage();

  await page.goto(gateway.url);
  const shows = (state: string) => page.waitForSelector(`[role="status"][data-state="${state}"]`);

  await shows('ready');
  await page.type('[aria-label="Number"]', desk.number);
  await page.keyboard.press('Enter');
  await shows('in-call');
  await hearEachOther(new FirefoxEar(page, tone), desk);
  const quality = await page.waitForSelector('[data-testid="quality"]');
  expect(await quality!.evaluate((element) => element.textContent)).toMatch(/MOS \d\.\d/);
  await desk.hangUp();
  await shows('completed');
  await page.close();
});
