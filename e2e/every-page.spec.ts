import AxeBuilder from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { findRecords, urlOf } from './access/demo-records';
import { admits, listEntryPoints } from './access/entry-points';
import { expect, signInAs, test } from './support/fixtures';
import { queryPortal } from './support/portal';

const PAGES = listEntryPoints().filter(({ kind }) => kind === 'page');

async function expectAccessible(page: Page, label: string, only?: string[]): Promise<void> {
  // Loading axe a second time, and checking rows that repeat the ones above, would take most of the time.
  const axeSource = (await page.evaluate(() => 'axe' in window)) ? ';' : undefined;
  // The menus are the same on every page, so the home pages stand for them.
  const isHome = ['/', '/portal'].includes(new URL(page.url()).pathname);
  const { violations } = await new AxeBuilder({ page, axeSource })
    .exclude(`tbody tr:nth-child(n + 9)${isHome ? '' : ', nav[aria-label=Main], header.sticky'}`)
    .options({ resultTypes: ['violations'], ...(only && { runOnly: only }) })
    .setLegacyMode()
    .analyze();
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect
    .soft(
      serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      label,
    )
    .toEqual([]);
}

/** Light at desktop width, then dark at phone width. The fixture fails the test on anything in the console. */
async function inspect(page: Page, url: string): Promise<void> {
  await page.setViewportSize({ width: 1440, height: 900 });
  await page.emulateMedia({ colorScheme: 'light' });
  await page.goto(url);
  await expect(page.locator('h1')).toBeVisible();
  await expect.soft(page.locator('h1'), url).not.toHaveText(/could not be loaded|Page not found/);
  await page.addStyleTag({ content: '* { transition: none !important }' });
  await expectAccessible(page, url);

  await page.setViewportSize({ width: 390, height: 844 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await expectAccessible(page, `${url}, dark on a phone`, [
    'color-contrast',
    'button-name',
    'link-name',
    'scrollable-region-focusable',
  ]);
  expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), `${url} fits a phone`).toBe(390);
  // Only the calendar, a month wide, may scroll sideways.
  if (url === '/calendar') return;
  const cutOff = await page
    .locator('table')
    .evaluateAll((tables) =>
      tables
        .filter((table) => table.parentElement!.scrollWidth > table.parentElement!.clientWidth)
        .map((table) => table.ariaLabel),
    );
  expect.soft(cutOff, `${url} shows every column on a phone`).toEqual([]);
}

for (const role of ['admin', 'partner'] as const) {
  test(`every page of the ${role} is accessible, fits a phone and asks nothing of another host`, async ({
    page,
    portal,
  }) => {
    test.slow();
    const origins = new Set<string>();
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    const records = await findRecords(portal);
    await signInAs(page, role);
    for (const entry of PAGES.filter((entry) => admits(entry, role))) await inspect(page, urlOf(entry, records));
    expect([...origins]).toEqual([portal.url]);
  });
}

test('so are the pages before sign-in', async ({ page }) => {
  for (const url of ['/sign-in', '/setup/used', '/password/used']) await inspect(page, url);
});

test('the icon that a browser asks for by itself is there', async ({ request }) => {
  expect((await request.get('/favicon.ico')).headers()['content-type']).toMatch(/^image\//);
});

test('the palette finds partners, files, invoices and sessions by keyboard', async ({ page, portal }) => {
  await signInAs(page, 'manager');
  async function find(text: string): Promise<void> {
    await expect(async () => {
      await page.keyboard.press('Control+k');
      await expect(page.getByRole('dialog', { name: 'Go to' })).toBeVisible({ timeout: 1000 });
    }).toPass();
    await page.keyboard.type(text);
    await expect(page.getByText('Searching…')).toHaveCount(0);
  }
  await find('jpnsor');
  for (const group of ['Partners', 'Files', 'Invoices'])
    await expect(page.getByRole('group', { name: group })).toContainText('JPNSOR');
  await expectAccessible(page, 'the palette');
  await page.keyboard.press('Enter');
  await expect(page).toHaveURL('/partners/JPNSOR');

  const [other] = await queryPortal<{ id: string; mac: string }>(
    portal,
    `select multi_session_id as id, mac from billed_sessions where partner = 'KORBAD' and mac is not null limit 1`,
  );
  await find(other.id);
  await page.keyboard.press('Enter');
  await expect(page.getByRole('dialog')).toContainText(other.id);
  await expect(page).toHaveURL(/\/files\/\d+\?session=\d+$/);
  await page.goto('/');
  await find(other.mac.toLowerCase().replace(/..\B/g, '$&:'));
  await expect(page.getByRole('group', { name: 'Sessions' })).toContainText('DCC_USAMERKORBAD');
  await page.keyboard.press('Escape');
  // Still running, so no file bills it.
  await find('cui-mer-9001');
  await page.keyboard.press('Enter');
  await expect(page.getByText('No file bills it so far')).toBeVisible();

  await signInAs(page, 'partner');
  await find(other.id);
  await expect(page.getByRole('dialog')).toContainText('Nothing matches');
});

test('a table keeps its search and page in the address, and its drawer steps by arrow keys', async ({ page }) => {
  await signInAs(page, 'finance');
  await page.goto('/audit', { waitUntil: 'networkidle' });
  const rows = page.getByRole('table').locator('tbody tr');
  const first = await rows.first().getByRole('link').getAttribute('href');
  await page.getByRole('button', { name: 'Next page' }).click();
  await expect(page).toHaveURL(/cursor=/);
  await page.getByRole('button', { name: 'Previous page' }).click();
  await expect(rows.first().getByRole('link')).toHaveAttribute('href', first!);

  const entry = Number(first!.split('=')[1]);
  await rows.first().getByRole('cell').nth(2).click();
  await expect(page.getByRole('dialog', { name: `Entry ${entry}` })).toBeVisible();
  await expectAccessible(page, 'a drawer');
  await page.keyboard.press('ArrowDown');
  await expect(page.getByRole('dialog', { name: `Entry ${entry - 1}` })).toBeVisible();
  await page.keyboard.press('Escape');
  await expect(page).toHaveURL('/audit');

  await page.getByRole('searchbox').pressSequentially('made the demo accounts');
  await expect(rows).toHaveCount(1);
  const csv = await page.request.get((await page.getByRole('link', { name: 'Export CSV' }).getAttribute('href'))!);
  expect((await csv.text()).trim().split('\n')).toEqual([
    expect.stringContaining('Summary'),
    expect.stringContaining('user.demo'),
  ]);
  await page.getByRole('searchbox').fill('nothing like this');
  await page.getByRole('button', { name: 'Clear filters' }).click();
  await expect(page.getByRole('searchbox')).toHaveValue('');
  await expect(rows).toHaveCount(50);
});
