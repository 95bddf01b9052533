import { defineConfig } from '@playwright/test';
import { findOrGetChromium } from './e2e/support/chromium';

process.env.ROAMLEDGER_ROOT = import.meta.dirname;
process.env.CHROMIUM_PATH = findOrGetChromium();
process.env.LOG_LEVEL ??= 'warn';
// A test must never reach the database of whoever runs it.
delete process.env.DATABASE_URL;
delete process.env.ROAMLEDGER_DATA;

// A development server compiles each page when it is first asked for.
const patience = process.env.E2E_DEV || process.env.E2E_URL ? 4 : 1;

// Pages live for seconds, so optimising their scripts costs more than it saves.
const LEAN_BROWSER = ['--disable-gpu', '--in-process-gpu', '--js-flags=--single-threaded --no-maglev --no-turbofan'];

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  // The longest test needs no demo, so it starts while the others wait for theirs to be made.
  projects: [{ testMatch: 'month-end.spec.ts' }, { testIgnore: 'month-end.spec.ts' }],
  globalSetup: './db/testing/server.ts',
  // Each file has a portal and a database of its own, unless all join one that is running or compile into one folder.
  workers: process.env.E2E_URL || process.env.E2E_DEV ? 1 : 3,
  forbidOnly: Boolean(process.env.CI),
  reporter: [['list'], ['./e2e/access/unpressed-reporter.ts']],
  timeout: 180_000 * patience,
  expect: { timeout: 20_000 * patience },
  use: {
    viewport: { width: 1440, height: 900 },
    // Far from GMT, so that a page that shows local time is caught.
    timezoneId: 'Pacific/Auckland',
    // Without a graphics card, a spinner takes a good part of a core from the work that it waits for.
    contextOptions: { reducedMotion: 'reduce' },
    actionTimeout: 20_000 * patience,
    screenshot: 'only-on-failure',
    launchOptions: { executablePath: process.env.CHROMIUM_PATH, args: [...LEAN_BROWSER, '--disable-quic'] },
  },
});
