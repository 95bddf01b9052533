import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { createClient } from '@hey-api/openapi-ts';
import { build } from 'esbuild';
import postgres from 'postgres';
import { Webhook } from 'standardwebhooks';
import { startReceiver } from '@/lib/api/webhooks/testing/receiver';
import type { DemoKey } from '@/lib/core/auth/users/create-demo-users';
import { dayOf, epochOf } from '@/lib/core/time/calendar';
import { findRecords } from './access/demo-records';
import { giveTokens } from './access/tokens';
import { fillDialog, submitDialog } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { type Portal, queryPortal } from './support/portal';
import { visitRecord } from './support/visits';

/** The client that a third party's generator makes of the served description. */
async function generateClient(portal: Portal) {
  const folder = test.info().outputPath('client');
  const input = await (await fetch(`${portal.url}/api/v1/openapi.json`)).json();
  await createClient({ input, output: folder, logs: { level: 'silent', file: false } });
  const outfile = join(folder, 'client.mjs');
  await build({ entryPoints: [join(folder, 'sdk.gen.ts')], bundle: true, format: 'esm', outfile });
  const sdk = await import(outfile);
  const called = new Set<string>();
  async function as(account: DemoKey) {
    const common = { baseUrl: `${portal.url}/api/v1`, auth: (await giveTokens(portal, account)).api };
    return async (operation: string, options: object = {}) => {
      const { data, error } = await sdk[operation]({ ...common, ...options });
      expect(error, operation).toBeUndefined();
      called.add(operation);
      return data;
    };
  }
  return { as, uncalled: () => Object.keys(sdk).filter((name) => !called.has(name)) };
}

test('a generated client does every operation', async ({ portal }) => {
  const { as, uncalled } = await generateClient(portal);
  const [manager, finance, approver, partner] = [
    await as('manager'),
    await as('finance'),
    await as('approver'),
    await as('partner'),
  ];
  const records = await findRecords(portal);
  const today = dayOf(new Date());
  const start = async (file: Blob) => (await file.text()).slice(0, 5);

  await test.step('partners and prices', async () => {
    const { asOf: changedSince, items } = await manager('listPartners');
    const profile = { name: 'Fjord Mobil', country: 'NO', realms: ['fjord-api.example'] };
    await manager('addPartner', { body: { ...profile, wriCode: 'NORAPI' } });
    await manager('changePartner', { path: { code: 'NORAPI' }, body: { ...profile, name: 'Fjord' } });
    expect((await manager('listPartners', { query: { changedSince } })).items).toMatchObject([
      { profile: { name: 'Fjord' } },
    ]);
    expect((await finance('listPrices')).items.length).toBeGreaterThan(items.length / 2);
    const [agreement] = (await partner('listAgreements')).items;
    expect(await partner('getAgreement', { path: { id: agreement.id } })).toEqual(agreement);
  });

  await test.step('files', async () => {
    const [file] = (await partner('listFiles', { query: { flow: 'sent', kind: 'X5' } })).files;
    const body = await partner('downloadFile', { path: { id: file.id }, parseAs: 'blob' });
    const upload = () =>
      partner('uploadFile', {
        query: { name: file.name, wait: 'false' },
        headers: { 'Idempotency-Key': 'upload' },
        body,
      });
    const { id } = await upload();
    expect(await upload()).toMatchObject({ id });
    await expect
      .poll(() => partner('getJob', { path: { id } }))
      .toMatchObject({ state: 'done', outcome: { status: 'repeat', fileId: file.id } });
  });

  await test.step('disputes', async () => {
    const attachment = await manager('downloadAttachment', {
      path: { id: records.dispute, event: records.attachment },
      parseAs: 'blob',
    });
    expect(attachment.size).toBeGreaterThan(0);
    const { files } = await partner('listFiles', { query: { flow: 'received', kind: 'X5', limit: 1000 } });
    const fileId = files.findLast(({ state, sessions }) => state === 'acknowledged' && sessions > 0).id;
    const opened = await partner('openDispute', {
      body: { fileId, recordNumbers: [1], title: 'Not ours', reason: 'No such subscriber.' },
    });
    const path = { id: opened.id };
    expect((await manager('listDisputes', { query: { view: 'yours' } })).items).toContainEqual(
      expect.objectContaining(path),
    );
    expect((await manager('listDisputedSessions', { path })).items).toMatchObject([
      { recordNumber: 1, billed: opened.amount },
    ]);
    await manager('addComment', { path, body: { text: 'You are right.' } });
    const { version } = await manager('getDispute', { path });
    expect(await manager('makeMove', { path, body: { kind: 'concede', version } })).toMatchObject({
      outcome: 'withdrawn',
    });
  });

  await test.step('invoices and payments', async () => {
    const [draft] = (await finance('listInvoices', { query: { side: 'sent', state: 'draft' } })).items;
    const path = { id: draft.id };
    await finance('submitInvoice', { path });
    const { fingerprint } = await approver('getInvoice', { path });
    const { number, total, currency, period } = await approver('approveInvoice', { path, body: { fingerprint } });
    expect(await start(await finance('downloadInvoice', { path, parseAs: 'blob' }))).toBe('%PDF-');
    expect(await start(await finance('downloadInvoice', { path, query: { format: 'xml' }, parseAs: 'blob' }))).toBe(
      '<?xml',
    );

    const body = new Blob([`date,amount,currency,reference\n${today},${total},${currency},By script\n`]);
    await finance('uploadFile', { query: { name: 'bank.csv' }, body });
    const entry = (await finance('listPayments', { query: { view: 'review' } })).items.at(-1);
    await finance('matchPayment', { path: { id: entry.id }, body: { partner: draft.partner, invoiceIds: [draft.id] } });
    expect((await finance('getPayment', { path: { id: entry.id } })).allocations).toMatchObject([
      { number, amount: total },
    ]);

    const theirs = { partner: draft.partner, period, number: 'API-1', issueDate: today, subtotal: '10' };
    expect(await finance('enterInvoice', { body: theirs })).toMatchObject({ number: 'API-1', side: 'received' });
    const { id } = (await partner('listInvoices', { query: { side: 'received' } })).items.findLast(
      ({ kind }) => kind === 'invoice',
    );
    const dispute = await partner('disputeInvoice', {
      path: { id },
      body: { amount: '1', title: 'Too much', reason: 'By one.', inAddition: true },
    });
    expect(await manager('getDispute', { path: dispute })).toMatchObject({ invoiceId: id });
  });

  await test.step('the books', async () => {
    const handed = await finance('handOver', { body: { through: today } });
    expect((await finance('listHandOvers')).items).toContainEqual(handed);
    const vouchers = new Set();
    for (let cursor; cursor !== null;) {
      const { items, next } = await finance('listJournal', { query: { handOver: handed.id, limit: 20, cursor } });
      for (const { voucher } of items) vouchers.add(voucher);
      cursor = next;
    }
    expect(vouchers.size).toBe(handed.vouchers);
    const period = String(records.period);
    expect(JSON.parse(await portal.cli('netting', '--period', period, '--json'))).toMatchObject(
      await finance('readPosition', { query: { period } }),
    );
    const { rows } = await finance('readReport', { query: { from: period, to: period } });
    const margins = (some) => some.map(({ key, margin }) => [key, margin]);
    expect(margins(rows)).toEqual(
      margins(JSON.parse(await portal.cli('report', '--from', period, '--to', period, '--json'))),
    );
  });

  expect(uncalled()).toEqual([]);
  await portal.cli('verify');
});

test('a token for reading writes nothing, and stops when it has expired', async ({ page, portal }) => {
  await signInAs(page, 'finance');
  await page.goto('/tokens');
  const dialog = await fillDialog(page, 'New token', 'Make token', {
    'What will use it': 'Warehouse',
    Allows: 'Reading only',
    'Last day': '2099-01-01',
  });
  await dialog.getByRole('button', { name: 'Make token' }).click();
  const headers = {
    authorization: `Bearer ${await page.getByRole('dialog').getByLabel('Token', { exact: true }).innerText()}`,
  };
  const status = async (method: string) => (await fetch(`${portal.url}/api/v1/hand-overs`, { method, headers })).status;
  expect([await status('GET'), await status('POST')]).toEqual([200, 403]);

  await queryPortal(portal, `update api_tokens set expires_at = now() where name = 'Warehouse'`);
  expect(await status('GET')).toBe(401);
  await page.reload();
  await expect(page.getByRole('row', { name: /Warehouse/ })).toContainText('Expired');
});

test('an administrator adds a webhook, sees it fail, sends again, and removes it', async ({ page }) => {
  const receiver = await startReceiver();
  receiver.status = 410;
  await signInAs(page, 'admin');
  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Settings' }).click();
  await page.getByRole('navigation', { name: 'In Settings' }).getByRole('link', { name: 'Webhooks' }).click();
  async function secretAfter(trigger: string, submit: string, fields?: Record<string, string>) {
    await (
      await fillDialog(trigger === 'New secret' ? hook : page, trigger, submit, fields)
    )
      .getByRole('button', { name: submit })
      .click();
    const secret = await page.getByRole('dialog').getByLabel('Signing secret', { exact: true }).innerText();
    await page.getByRole('button', { name: 'Done' }).click();
    return secret;
  }
  const hook = page.getByRole('listitem').filter({ hasText: receiver.url });
  const logged = page.getByRole('row', { name: /webhook\.test/ });

  await secretAfter('New webhook', 'Add webhook', { Address: receiver.url });
  await hook.getByRole('button', { name: 'Send a test' }).click();
  await expect(logged).toContainText('HTTP 410');
  await expect(hook).toContainText('Off');

  receiver.status = 200;
  const secret = await secretAfter('New secret', 'Make it');
  const change = await fillDialog(hook, 'Change', 'Save');
  await change.getByLabel('Switched on').check();
  await change.getByRole('button', { name: 'Save' }).click();
  await hook.getByRole('button', { name: 'Send again' }).click();
  await expect(logged).toContainText('Delivered');
  const { body, headers } = receiver.messages.at(-1)!;
  expect(new Webhook(secret).verify(body, headers)).toMatchObject({ type: 'webhook.test' });

  await submitDialog(hook, 'Remove', 'Remove');
  await expect(hook).toHaveCount(0);
  await receiver.close();
});

test('an administrator schedules backups and tries one, and Home says when it is old', async ({ page, portal }) => {
  const folder = test.info().outputPath('backups');
  await mkdir(folder, { recursive: true });
  await signInAs(page, 'admin');
  await page.goto('/backups');
  const dialog = await fillDialog(page, 'Schedule backups', 'Save', {
    Folder: folder,
    Passphrase: 'a passphrase for backups',
  });
  await dialog.getByLabel('Encrypt them').check();
  await dialog.getByRole('button', { name: 'Save' }).click();
  await page.getByRole('button', { name: 'Back up now' }).click();
  await expect(page.getByRole('row', { name: /\.backup\.age/ }).first()).toContainText('Restored and verified', {
    timeout: 120_000,
  });

  await queryPortal(portal, `update backups set made_at = made_at - interval '3 days'`);
  await page.goto('/');
  await expect(page.getByRole('link', { name: /The last good backup is 3 days old/ })).toBeVisible();
});

test('a click and an upload that wait for an accounting import say so, and go on afterwards', async ({
  page,
  portal,
}) => {
  const notice = 'Waiting for an accounting import';
  const headers = { authorization: `Bearer ${(await giveTokens(portal, 'manager')).api}` };
  const call = async (path: string, init?: RequestInit) =>
    (await fetch(`${portal.url}/api/v1${path}`, { ...init, headers })).json();
  const upload = (id: string) =>
    call(`/files?wait=false&name=${id}`, {
      method: 'POST',
      body: visitRecord(id, 'nobody.example', epochOf(new Date()) - 3600),
    });
  await signInAs(page, 'manager');
  await page.goto('/files');

  // The import stops at its first write, for as long as the test holds the table.
  const sql = postgres(portal.databaseUrl, { max: 1 });
  await sql`begin`;
  await sql`lock table sessions in share mode`;
  await upload('long');
  const { id } = await upload('behind');
  await expect
    .poll(() => call(`/jobs/${id}`))
    .toMatchObject({ state: 'waiting', waitsFor: expect.stringContaining(notice) });
  await (await fillDialog(page, 'Clear a day', 'Clear the day')).getByRole('button', { name: 'Clear the day' }).click();
  await expect(page.getByText(notice)).toBeVisible();

  await sql.end();
  await expect(page.getByText(notice)).toBeHidden();
  await expect.poll(() => call(`/jobs/${id}`)).toMatchObject({ outcome: { status: 'taken' } });
});
