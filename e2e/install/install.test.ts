import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '@/db/install/package-root';
import { checkMonth } from '../support/check-month';
import { findOrGetChromium } from '../support/chromium';
import { startCommand } from '../support/cli';
import { scratchFolder } from '../support/scratch-folder';

// These build what is committed, and need the npm registry.

const TIMEOUT = { timeout: 1_800_000 };
const INHERITED = [
  'ROAMLEDGER_ROOT',
  'ROAMLEDGER_SECRET',
  'NODE_ENV',
  'LOG_LEVEL',
  'npm_command',
  'npm_config_local_prefix',
];
const env = Object.fromEntries(INHERITED.map((name) => [name, undefined]));

async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await startCommand(command, args, env, cwd).finished;
  expect(status, `${command} ${args[0]}: ${stderr.slice(-3000)}`).toBe(0);
  return stdout;
}

async function expectWorkingInstall(source: string): Promise<void> {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  await run(folder, 'npm', 'install', '--no-audit', source);
  await checkMonth({ cli: (...args) => run(folder, 'npx', '--no', '--', 'roamledger', ...args), folder });

  const demo = startCommand(
    join(folder, 'node_modules/.bin/roamledger'),
    ['serve', '--demo', '--port', '0'],
    env,
    folder,
  );
  const browser = await chromium.launch({ executablePath: findOrGetChromium() });
  onTestFinished(async () => void (await Promise.all([browser.close(), demo.stop()])));
  const [, baseURL] = await demo.printed(/is running at (\S+)\n/);
  const page = await browser.newPage({ baseURL });
  const errors: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.goto('/sign-in');
  await page.getByRole('button', { name: 'Sign in as administrator' }).click();
  await page.waitForURL((url) => url.pathname === '/');
  for (const path of ['/files', '/netting', '/invoices', '/upload', '/schemas/clearing.xsd']) {
    expect((await page.request.get(path)).status(), path).toBe(200);
  }
  await page.goto('/invoices/1');
  const pdf = await page.locator('a[href*="pdf"]').first().getAttribute('href');
  expect((await (await page.request.get(pdf!)).body()).subarray(0, 5).toString()).toBe('%PDF-');
  expect(errors).toEqual([]);
  expect(await demo.stop()).toMatchObject({ status: 0, stderr: 'Making the demo data...\n' });
}

test('the tarball of `npm pack` installs, runs the worked month and serves the demo', TIMEOUT, async () => {
  const clone = join(scratchFolder(), 'clone');
  mkdirSync(clone);
  await run(clone, 'git', 'clone', '--quiet', packagePath(), '.');
  const tarball = (await run(clone, 'npm', 'pack', '--silent')).trim();
  await expectWorkingInstall(join(clone, tarball));
});

test('so does a git URL', TIMEOUT, () => expectWorkingInstall(`git+${pathToFileURL(packagePath())}`));
