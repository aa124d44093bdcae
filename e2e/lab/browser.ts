import { existsSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { findProgram } from './program.js';

/** `CHROMIUM` if set, then Playwright's own build if someone has installed it, then the system's. */
function findChromium() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  if (existsSync(chromium.executablePath())) return chromium.executablePath();
  return findProgram('chromium', 'chromium-browser', 'google-chrome');
}

export function chromiumOptions() {
  return {
    executablePath: findChromium(),
    args: ['--use-fake-device-for-media-stream', '--disable-gpu', '--disable-quic'],
  };
}
