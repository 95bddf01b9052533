import { writeFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';
import { AxeBuilder } from '@axe-core/playwright';
import { call, tapFile } from '@/lib/clearing/testing/tap-files';
import { addDays, dayOf, epochOf } from '@/lib/core/time/calendar';
import { ask } from './access/odd-parameters';
import { giveTokens } from './access/tokens';
import { submitDialog } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { type Portal, queryPortal } from './support/portal';
import { demoCookie } from './support/transfers';

const follow = (page: Page, name: string | RegExp) => page.getByRole('main').getByRole('link', { name }).click();

async function fileId(portal: Portal, name: string): Promise<number> {
  return (await queryPortal<{ id: number }>(portal, `select id from clearing_files where name = '${name}'`))[0].id;
}

async function downloaded(page: Page, name: string): Promise<string> {
  return (await page.request.get((await page.getByRole('link', { name }).getAttribute('href'))!)).text();
}

test('a manager reads a TAP file, returns calls, disputes findings and corrects a call of ours', async ({
  page,
  portal,
}) => {
  await signInAs(page, 'manager');
  await page.goto(`/files/${await fileId(portal, 'CDAUTAFUSAMW00005')}?tab=content`);
  await expect(page.getByRole('table', { name: 'Events that are not checked' })).toContainText(/Call made6.*SMS sent3/);
  const events = page.getByRole('list', { name: 'Events' });
  await events.getByText('Data call').first().click();
  await expect(events.getByText('10: home gateway').first()).toBeVisible();
  expect((await downloaded(page, 'Calls as CSV')).trim().split('\n')).toHaveLength(17);
  expect(await downloaded(page, 'Calls as XLSX')).toMatch(/^PK/);
  const { violations } = await new AxeBuilder({ page }).include('main').setLegacyMode().analyze();
  expect(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')).toEqual([]);

  await submitDialog(page, 'Release answer', 'Release');
  await follow(page, 'RCUSAMWAUTAF00002');
  await expect(page.getByRole('list', { name: 'Returns' })).toContainText(
    /200: not as agreed.*Transfer batch › Events › Data call › Usage.*255: duplicate/,
  );

  await page.goto('/files?state=findings');
  await follow(page, 'CDAUTAFUSAMW00003');
  await follow(page, /Upload and download swapped/);
  await expect(page.getByRole('table', { name: 'Findings' }).locator('tbody tr')).toHaveCount(1);
  await submitDialog(page, 'Dispute the findings', 'Open the dispute');
  await expect(page.getByRole('heading', { level: 1 })).toContainText('Calls that our accounting does not bear out');

  await page.goto(`/files/${await fileId(portal, 'CDUSAMWAUTAF00002')}`);
  await submitDialog(page, 'Send corrected calls', 'Send them');
  await expect(page.getByText('Sent 1 corrected call in CDUSAMWAUTAF00006.')).toBeVisible();
  await expect(page.getByRole('table', { name: 'Differences' })).toContainText('Corrected');
});

test('an uploaded file that was rejected whole can be paged through, and is no other partner’s to see', async ({
  page,
  portal,
}) => {
  const calls = Array.from({ length: 60 }, (_, id) => call(id, { nai: `<b>${id}</b>@meridian.example` }));
  const buffer = tapFile(6, calls, { sender: 'AUTAF', recipient: 'USAMW', available: new Date().toISOString() });
  await signInAs(page, 'manager');
  await page.goto('/upload', { waitUntil: 'networkidle' });
  await page
    .locator('input[type=file]')
    .setInputFiles({ name: 'from-mail.ber', mimeType: 'application/octet-stream', buffer });
  await expect(page.getByText('TAP currency is EUR, but the agreed currency is XDR.').first()).toBeVisible();

  const id = await fileId(portal, 'CDAUTAFUSAMW00006');
  await page.goto(`/files/${id}`);
  await follow(page, 'Later');
  await expect(page.getByRole('heading', { name: 'Events 26 to 50 of 60' })).toBeVisible();
  await page.getByLabel('Number to go to').fill('60');
  await page.getByRole('button', { name: 'Go', exact: true }).click();
  await expect(page.getByRole('list', { name: 'Events' })).toContainText('<b>59</b>@meridian.example');
  await follow(page, 'Earlier');
  await expect(page.getByRole('heading', { name: 'Events 35 to 59 of 60' })).toBeVisible();
  for (const odd of ['-1', '9'.repeat(30), '61'])
    expect(
      (
        await ask(`${portal.url}/files/${id}?event=${odd}`, {
          headers: { cookie: await demoCookie(portal.url, 'manager') },
        })
      ).status,
    ).toBe(200);

  const post = async (role) =>
    page.request.post('/api/v1/files?name=again', {
      data: buffer,
      headers: { authorization: `Bearer ${(await giveTokens(portal, role)).api}` },
    });
  expect(await (await post('manager')).json()).toMatchObject({ status: 'repeat', fileId: id });
  expect((await post('partner')).status()).toBe(422);
  await signInAs(page, 'partner');
  expect((await page.request.get(`/api/files/${id}/export?tab=content`)).status()).toBe(404);
});

test('an unknown venue is cured from Suspense, and its agreement asks only for what Wi-Fi has', async ({
  page,
  portal,
}, info) => {
  const detail = info.outputPath('detail');
  const lines = [
    'Acct-Status-Type = Stop',
    'Acct-Session-Id = "V1"',
    'User-Name = "anonymous@meridian.example"',
    'Operator-Name = "4lounge.SKYWAY:GB"',
  ];
  await writeFile(
    detail,
    `${[...lines, 'Acct-Session-Time = 60', `Timestamp = ${epochOf(new Date())}`].join('\n\t')}\n\n`,
  );
  await portal.cli('import', detail);
  await signInAs(page, 'manager');
  await page.goto('/suspense');
  await page
    .getByRole('row')
    .filter({ hasText: 'No operator has the WBA ID LOUNGE.SKYWAY:GB' })
    .getByRole('link', { name: 'Say whose it is' })
    .click();
  await expect(page.getByRole('button', { name: 'Add the WBA ID' })).toBeEnabled();
  await page.getByLabel('Operator', { exact: true }).selectOption('GBRHAL');
  await page.getByRole('button', { name: 'Add the WBA ID' }).click();
  await expect(page.getByText('Added to Halcyon Airports.')).toBeVisible();

  await page.goto('/tools/nai?nai=anonymous@meridian.example');
  await page.getByLabel('Operator-Name or PLMN').fill('4gate.lounge.SKYWAY:GB');
  await page.getByRole('button', { name: 'Check', exact: true }).click();
  await expect(page.getByRole('main').getByRole('status')).toContainText('Halcyon Airports bills us for its sessions');

  const [{ id }] = await queryPortal<{ id: number }>(
    portal,
    `select id from agreements where 'GBRHAL' = any(partners)`,
  );
  await page.goto(`/agreements/${id}?tab=documents`);
  await expect(page.getByRole('main')).not.toContainText(/NSP|swanctl|proxy\.conf.*clients/);
  expect(await downloaded(page, 'Download radsecproxy.conf')).toContain(
    'client GBRHAL_1 {\n\thost radsec.halcyon.example\n\ttype tls',
  );
  await page.goto(`/agreements/${id}?tab=readiness`);
  await expect(page.getByText('Halcyon Airports is 4HALCYON:GB in Operator-Name.')).toBeVisible();
  await expect(page.getByRole('main')).not.toContainText(/RG-|home agent/);
  await submitDialog(page, 'Amend', 'Draft amendment', { 'In effect from': addDays(dayOf(new Date()), 40) });
  await page.goto(`/agreements/${id}/edit?part=technical`);
  await expect(page.getByLabel('RadSec port')).toHaveCount(2);
  await expect(page.getByRole('main')).not.toContainText(/Home agent|Spectrum|IPsec|Quality of service/);
});
