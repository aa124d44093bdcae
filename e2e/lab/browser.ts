import { existsSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { findProgram } from './program.js';

/** `CHROMIUM` if set, then Playwright's own build if someone has installed it, then the system's. */
function findChromium() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  if (existsSync(chromium.executablePath())) return chromium.executablePath();
  return findProgram('chromium', 'chromium-browser', 'google-chrome');
}

/** Chromium without its user interface opens a page for far less CPU, but has no devices or permissions. */
export function lightChromiumOptions() {
  const options = chromiumOptions();
  const shell = process.env.CHROMIUM ? undefined : findProgram('chromium-headless-shell');
  // Otherwise each page starts a process to list its devices.
  const inProcess = [
    '--enable-features=RunVideoCaptureServiceInBrowserProcess,NetworkServiceInProcess2',
    '--in-process-gpu',
  ];
  return { executablePath: shell ?? options.executablePath, args: [...options.args, ...inProcess] };
}

/** A page that captures may play sound with no gesture. The lab's microphone is no real capture, so this stands in. */
const autoplay = '--autoplay-policy=no-user-gesture-required';

export function chromiumOptions() {
  return {
    executablePath: findChromium(),
    args: ['--use-fake-device-for-media-stream', '--disable-gpu', '--disable-quic', autoplay],
  };
}
