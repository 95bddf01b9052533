import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { chromium } from '@playwright/test';
import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { startUploads } from '@/lib/workflows/importing/queue-upload';
import { eventually, queryOnce, setTrap } from './crashes/trap';
import { checkMonth } from './support/check-month';
import { findOrGetChromium } from './support/chromium';
import { startCli } from './support/cli';
import { serveDatabase } from './support/portal';
import { scratchFolder } from './support/scratch-folder';

const IN_TRAP = `select from pg_locks join pg_database d on d.oid = database
  where datname = current_database() and classid = 999 and not granted`;

test('two portals and two workers that share only Postgres give the worked month', { timeout: 900_000 }, async () => {
  const t = await createTestDatabase('empty');
  onTestFinished(t.close);
  await createDemoUsers(t.ctx(), { partner: 'JPNHIK' });
  const ownDisk = () => ({ ROAMLEDGER_DATA: scratchFolder(), TMPDIR: scratchFolder(), ROAMLEDGER_DEMO: '1' });
  const startPortal = async () => {
    const portal = await serveDatabase(t.url, ownDisk(), ['--no-worker']);
    onTestFinished(portal.stop);
    return portal;
  };
  const portals = [await startPortal(), await startPortal()];
  for (let count = 0; count < 2; count++) {
    // With one job each, two files in hand at once can only be on two workers.
    const worker = startCli(['worker'], { ...ownDisk(), DATABASE_URL: t.url, ROAMLEDGER_JOBS: '1' });
    onTestFinished(async () => void (await worker.stop()));
    await worker.printed(/The worker is running/);
  }

  const browser = await chromium.launch({ executablePath: findOrGetChromium() });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${portals[0].url}/sign-in`);
  await page.getByRole('button', { name: 'Sign in as administrator' }).click();
  await page.waitForURL((url) => url.pathname === '/');

  const sideBySide = await setTrap(t.url, { table: 'billed_sessions' });
  let rounds = 0;
  async function upload(paths: string[]) {
    const ids: number[] = [];
    for (const [index, path] of paths.entries()) {
      const url = `${portals[index % 2].url}/api/uploads?hold=true&name=${basename(path)}`;
      const response = await page.request.post(url, { data: readFileSync(path) });
      expect(response.status()).toBe(202);
      ids.push((await response.json()).id);
    }
    await startUploads(t.ctx(), ids);
    if (rounds++ === 0) {
      await eventually(() => queryOnce(t.url, IN_TRAP)).toHaveLength(2);
      await sideBySide.remove();
    }
    await eventually(() => queryOnce(t.url, `select name from imports where finished_at is null`)).toEqual([]);
  }

  await checkMonth({ cli: portals[0].cli, take: upload, folder: scratchFolder() });
  for (const { url } of portals) {
    expect(await (await page.request.get(`${url}/invoices`)).text()).toContain('68,054');
  }
});
