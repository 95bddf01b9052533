import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from '@playwright/test';
import { packagePath } from '@/db/install/package-root';

/** Chromium without its own windows and services, on which the tests need about a quarter less processor time. */
const HEADLESS_SHELL = 'chromium-headless-shell';
const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];

function findChromium(): string | undefined {
  const onPath = (name: string): string[] =>
    (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name));
  return [...onPath(HEADLESS_SHELL), chromium.executablePath(), ...NAMES.flatMap(onPath), ...USUAL_PLACES].find(
    (path) => existsSync(path),
  );
}

/** CHROMIUM_PATH, else a browser that is installed, else Playwright's download, else (for root) Debian's package. */
export function findOrGetChromium(): string {
  const installers = [[process.execPath, packagePath('node_modules/@playwright/test/cli.js'), 'install', 'chromium']];
  if (process.getuid?.() === 0)
    installers.push([
      'sh',
      '-c',
      `apt-get update && (apt-get install -y ${HEADLESS_SHELL} || apt-get install -y chromium)`,
    ]);
  let path = process.env.CHROMIUM_PATH || findChromium();
  for (const [command, ...args] of installers) {
    if (path) break;
    spawnSync(command, args, { stdio: 'inherit' });
    path = findChromium();
  }
  if (!path) throw new Error('No Chromium was found, and none could be fetched. Install one, or set CHROMIUM_PATH.');
  return path;
}
