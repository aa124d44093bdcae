import { defineConfig } from '@playwright/test';
import { chromiumOptions } from './e2e/lab/browser.js';
import type { LabOptions } from './e2e/lab/index.js';

if (process.platform === 'linux' && !process.env.LAB_ROUTER_PID && !process.argv.includes('--list')) {
  throw new Error('Use "npm run test:e2e -- …", which gives the tests a network of their own.');
}

export default defineConfig<object, LabOptions>({
  testDir: 'e2e',
  // The soak and the maker of fixtures use the lab, and are no part of the suite.
  testMatch: process.env.LAB_TASK ?? '**/*.spec.ts',
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  // More than the cores of a small machine, because a test mostly waits for audio.
  workers: 4,
  // Each wait has a shorter limit of its own; this one only ends a test that hangs.
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: 'list',
  use: { launchOptions: chromiumOptions(), actionTimeout: 15_000, permissions: ['microphone'] },
  projects: [
    { name: 'embedded', use: { engine: 'embedded' }, testIgnore: 'e2e/freeswitch/**' },
    // A test marked @once involves no engine.
    { name: 'freeswitch', use: { engine: 'freeswitch' }, grepInvert: /@once/ },
  ],
});
