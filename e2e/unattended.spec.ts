import type { Page } from '@playwright/test';
import { expect, signInAs, test } from './support/fixtures';
import { queryPortal } from './support/portal';

async function makeToken(page: Page, path: string, name: string, allows?: string) {
  await page.goto(path);
  await page.getByRole('button', { name: 'New token' }).click();
  await page.getByLabel('What will use it').fill(name);
  if (allows) await page.getByLabel('Allows').selectOption(allows);
  await page.getByRole('button', { name: 'Make token' }).click();
  const token = await page.getByRole('dialog').getByLabel('Token', { exact: true }).innerText();
  await page.getByRole('button', { name: 'Done' }).click();
  return { headers: { authorization: `Bearer ${token}` } };
}

test("a partner's token reaches its own files and position, until it is revoked", async ({ page, portal }) => {
  await signInAs(page, 'partner');
  const auth = await makeToken(page, '/portal/tokens', 'Billing');
  const call = (path: string, init: RequestInit = {}) => fetch(`${portal.url}/api${path}`, { ...auth, ...init });

  const { files } = await (await call('/v1/files?kind=X5&flow=sent&limit=1000')).json();
  expect(new Set(files.map(({ name }: { name: string }) => name.slice(4, 16)))).toEqual(new Set(['JPNSORUSAMER']));
  const body = await (await call(`/v1/files/${files[0].id}`)).text();
  const again = await call(`/v1/files?name=${files[0].name}`, { method: 'POST', body });
  expect(await again.json()).toMatchObject({ status: 'repeat', fileId: files[0].id });
  const rates = await call('/v1/files?name=rates.csv', {
    method: 'POST',
    body: 'date,base,quote,rate\n2026-01-02,XDR,USD,9\n',
  });
  expect([rates.status, (await rates.json()).status]).toEqual([422, 'refused']);

  const [other] = await queryPortal(portal, "select id from clearing_files where partner = 'DEUELB' limit 1");
  const statuses = [`/v1/files/${other.id}`, '/v1/files?limit=0', '/metrics'].map(
    async (path) => (await call(path)).status,
  );
  expect(await Promise.all(statuses)).toEqual([404, 422, 401]);

  const { period } = files[0];
  const netting = JSON.parse(await portal.cli('netting', '--period', period, '--json'));
  const { receivable, payable } = netting.find(({ partner }: { partner: string }) => partner === 'JPNSOR');
  expect(await (await call(`/v1/position?period=${period}`)).json()).toMatchObject([
    { partner: 'USAMER', receivable: payable, payable: receivable },
  ]);

  await page.getByRole('button', { name: 'Revoke' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click();
  await expect(page.getByText('No tokens')).toBeVisible();
  expect((await call('/v1/files')).status).toBe(401);
});

test('health and the description are open, and a metrics token opens only the metrics', async ({ page, portal }) => {
  expect((await (await fetch(`${portal.url}/api/health`)).json()).checks).toMatchObject({
    database: 'ok',
    listener: 'off',
  });
  const { paths } = await (await fetch(`${portal.url}/api/v1/openapi.json`)).json();
  expect(Object.keys(paths)).toEqual(expect.arrayContaining(['/files', '/files/{id}', '/position']));
  await signInAs(page, 'admin');
  const auth = await makeToken(page, '/tokens', 'Prometheus', 'Metrics only');
  // The demo's traffic follows the date, and so does their number.
  const open = await queryPortal(portal, `select from alerts where kind = 'two-networks' and closed_at is null`);
  expect(await (await fetch(`${portal.url}/api/metrics`, auth)).text()).toContain(
    `roamledger_alerts_open{kind="two-networks"} ${open.length}\n`,
  );
  expect((await fetch(`${portal.url}/api/v1/files`, auth)).status).toBe(401);
});

test('a manager bars a subscriber from an alert, and switches a partner on', async ({ page }) => {
  await signInAs(page, 'manager');
  await page.goto('/alerts');
  await page
    .getByRole('row', { name: /cui-mer-9001/ })
    .getByRole('button', { name: 'Bar' })
    .click();
  await page.getByRole('button', { name: 'Bar subscriber' }).click();
  await expect(page.getByText('cui-mer-9001 is barred from now on.')).toBeVisible();
  await page.goto('/barred');
  await expect(page.getByRole('row', { name: /cui-mer-9001/ })).toBeVisible();

  await page.goto('/automation');
  const row = page.getByRole('row', { name: /KORBAD/ });
  await row.getByRole('button', { name: 'Settings' }).click();
  await page.getByLabel('Hold (hours)').fill('6');
  await page.getByRole('button', { name: 'Save' }).click();
  await row.getByRole('button', { name: 'Switch on' }).click();
  await expect(row).toContainText(/On.*6 h/);
});

test('an administrator adds a connection, whose password never comes back, and retries a job', async ({
  page,
  portal,
}) => {
  await signInAs(page, 'admin');
  await page.goto('/connections');
  await page.getByRole('button', { name: 'Add connection' }).click();
  await page.getByLabel('Host', { exact: true }).fill('127.0.0.1');
  await page.getByLabel('Port', { exact: true }).fill(new URL(portal.url).port);
  await page.getByLabel('User name').fill('meridian');
  await page.getByLabel('Password').fill('never-shown-again');
  await page.getByLabel('Exchange files').uncheck();
  await page.getByRole('button', { name: 'Save' }).click();
  await expect(page.getByRole('row', { name: /sftp:\/\/meridian@/ })).toContainText('Paused');
  await page.reload();
  expect(await page.content()).not.toContain('never-shown-again');

  await queryPortal(
    portal,
    `select graphile_worker.add_job('exchange-files', '{"connectionId": "none"}', max_attempts => 1)`,
  );
  await page.goto('/operations');
  const job = page.getByRole('row', { name: /exchange files/i });
  await expect(job).toContainText(/connectionId.*Failed/, { timeout: 30_000 });
  await job.getByRole('button', { name: 'Retry' }).click();
  await expect(page.getByText('It will run again now.')).toBeVisible();
});
