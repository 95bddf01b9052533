import { test as base, expect, type Page } from '@playwright/test';
import { PRESSED, watchActions } from '../access/watch-actions';
import { joinPortal, startPortal, type Portal } from './portal';

export { expect };

const DEMO_BUTTONS = {
  admin: 'administrator',
  manager: 'roaming manager',
  finance: 'finance',
  approver: 'finance approver',
  partner: 'partner',
  sheets: 'partner with spreadsheets',
};
export type DemoRole = keyof typeof DEMO_BUTTONS;

/** Signs in with one of the demo's buttons, in place of whoever was signed in. */
export async function signInAs(page: Page, role: DemoRole): Promise<void> {
  await page.context().clearCookies();
  await page.goto('/sign-in');
  await page.getByRole('button', { name: `Sign in as ${DEMO_BUTTONS[role]}`, exact: true }).click();
  await page.waitForURL((url) => !url.pathname.startsWith('/sign-in'));
}

interface Fixtures {
  /** What the portal starts with: `test.use({ data: 'empty' })`. */
  data: 'empty' | 'demo';
  /** Further environment for the portal. */
  portalEnv: Record<string, string>;
  /** The tests of one file share a portal, and each file gets a new one. */
  portal: Portal;
  /** Any other error or warning in the browser's console fails the test. Push the patterns that a test provokes. */
  expectedInConsole: RegExp[];
  /** Hands the server actions that succeeded to the reporter, which fails a full run that leaves any out. */
  reportPressed: void;
}

interface Current {
  key?: string;
  portal?: Portal;
}

const START_MILLISECONDS = 300_000;
const pressed = new Set<string>();

export const test = base.extend<Fixtures, { current: Current }>({
  data: ['demo', { option: true }],
  portalEnv: [{}, { option: true }],
  browser: [
    ({ browser }, provide) => {
      watchActions(browser, (id) => void pressed.add(id));
      return provide(browser);
    },
    { scope: 'worker' },
  ],
  reportPressed: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, provide, { annotations }) => {
      await provide();
      for (const description of pressed) annotations.push({ type: PRESSED, description });
      pressed.clear();
    },
    { auto: true },
  ],
  current: [
    // Playwright reads a fixture's needs from this pattern.
    // eslint-disable-next-line no-empty-pattern
    async ({}, provide) => {
      const current: Current = {};
      await provide(current);
      await current.portal?.stop();
    },
    { scope: 'worker', timeout: START_MILLISECONDS },
  ],
  portal: [
    async ({ current, data, portalEnv }, provide, { file }) => {
      const { E2E_URL, E2E_DATABASE_URL } = process.env;
      const key = JSON.stringify([file, data, portalEnv]);
      if (current.key !== key) {
        await current.portal?.stop();
        const canJoin = E2E_URL && data === 'demo' && Object.keys(portalEnv).length === 0;
        current.portal = canJoin ? joinPortal(E2E_URL, E2E_DATABASE_URL ?? '') : await startPortal(data, portalEnv);
        current.key = key;
      }
      await provide(current.portal!);
    },
    { timeout: START_MILLISECONDS },
  ],
  baseURL: ({ portal }, provide) => provide(portal.url),
  expectedInConsole: [
    async ({ context }, provide) => {
      const expected: RegExp[] = [];
      const seen: string[] = [];
      context.on('weberror', (error) => seen.push(String(error.error())));
      context.on('console', (message) => {
        if (['error', 'warning'].includes(message.type())) seen.push(`${message.text()} (${message.location().url})`);
      });
      await provide(expected);
      const unexpected = seen.filter((text) => !expected.some((pattern) => pattern.test(text)));
      expect(unexpected, 'the browser console stays clean').toEqual([]);
    },
    { auto: true },
  ],
});
