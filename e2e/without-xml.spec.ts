import { readFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';
import { connect } from '@/db/client';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { systemActor } from '@/lib/core/auth/actor';
import { dayOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { convertSide } from '@/lib/settlement/books/convert';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { enterPartnerInvoice } from '@/lib/settlement/invoices/enter-partner-invoice';
import { getInvoice } from '@/lib/settlement/invoices/get-invoice';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { submitInvoices } from '@/lib/settlement/invoices/submit-invoice';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { listStatements, statementReference } from '@/lib/settlement/statements/statements';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { documentText } from './support/document-text';
import { expect, signInAs, test } from './support/fixtures';
import { queryPortal } from './support/portal';
import {
  billedLines,
  bring,
  BY_TABLE,
  BY_XML,
  DAYS,
  exchangeXml,
  figuresOf,
  PERIOD,
  sessionsOf,
  startMonth,
} from './support/twin-month';
import { decimal } from './simulation/model';
import { fillDialog, submitDialog, tickRows } from './support/dialogs';

const asFile = (name: string, text: string) => ({
  name,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(text),
});

/** Names the page, since the one before it may have a drop zone too. */
async function drop(page: Page, path: RegExp, name: string, rows: string[]): Promise<void> {
  await page.waitForURL(path);
  await page.waitForLoadState('networkidle');
  const chooser = page.waitForEvent('filechooser');
  await page.getByRole('button', { name: 'Choose a file' }).click();
  await (await chooser).setFiles(asFile(name, `${rows.join('\r\n')}\r\n`));
}

async function fetchLink(page: Page, name: string): Promise<Buffer> {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name, exact: true }).click(),
  ]);
  return readFile(await download.path());
}

test.describe('a whole month', () => {
  test.use({ data: 'empty', portalEnv: { ROAMLEDGER_DEMO: '1' } });

  test('with no XML ends with the figures of the same month by X5', async ({ page, portal, browser }) => {
    test.slow();
    const { db, close } = connect(portal.databaseUrl, 4);
    const ctx = { db, actor: systemActor('Test'), now: () => new Date() };
    const main = page.getByRole('main');
    const follow = (name: string | RegExp) => page.getByRole('link', { name }).first().click();
    const staff = await (await browser.newContext({ baseURL: portal.url })).newPage();
    const idOf = async (query: string) => (await queryPortal<{ id: number }>(portal, query))[0].id;
    const own = `partner = '${BY_TABLE.code}'`;
    await startMonth(ctx);
    await exchangeXml(ctx);

    await test.step('the first sign-in leads to the bills', async () => {
      await signInAs(page, 'sheets');
      await expect(main).toContainText('All that you need here is a browser and a spreadsheet.');
      await expect(main).not.toContainText(/\bX[345]|XML|DCC_/);
      await follow('Start here: Answer 3 bills');
      await expect(page.getByRole('table', { name: 'Clearing files' }).locator('tbody tr')).toHaveCount(3);
    });

    await test.step('it rejects a session by hand', async () => {
      await follow(/DCC_.*000002/);
      expect(await documentText(await fetchLink(page, 'Download'))).toContain('JPNTAB-inbound-4');
      const bar = await tickRows(page.getByRole('table', { name: 'Sessions' }), 1, 2);
      await submitDialog(bar, 'Reject', 'Add to the answer', {
        Reason: 'UNKNOWN_SESSION',
        'In your words': 'A test of yours.',
      });

      await submitDialog(
        await tickRows(page.getByRole('table', { name: 'Your differences' }), 1),
        'Accept',
        'Accept as billed',
      );
      await submitDialog(page, 'Send your answer', 'Send');
      await expect(main).toContainText('made in the portal');
    });

    await test.step('it checks the month against a radacct table that lacks one session', async () => {
      await follow('Check a month');
      const rows = sessionsOf(BY_TABLE, 'inbound').map(({ id, end, download }) =>
        [id, `u${id}@tab.example`, end.toISOString().slice(0, 19).replace('T', ' '), 600, 0, download].join(),
      );
      await drop(page, /portal\/month/, 'radacct.csv', [
        'acctsessionid,username,acctstoptime,acctsessiontime,acctinputoctets,acctoutputoctets',
        ...rows.toSpliced(1, 1),
      ]);
      await submitDialog(page, 'Answer', 'Go on', { 'Time zone': 'GMT' });
      await expect(main).toContainText('Checked 9 sessions in 3 bills. Your records speak against 1.');
      await page.getByRole('row', { name: /1 session to reject/ }).click();
      await expect(page.getByRole('list', { name: 'How the sessions were matched' })).toHaveText(
        /Very likely.*2Not found.*1/,
      );
      await follow('JPNTAB-inbound-1');
      await expect(page.getByRole('dialog')).toContainText('Not in your records');

      await signInAs(staff, 'manager');
      await staff.goto('/upload');
      await expect(staff.getByRole('list', { name: 'Imports' })).not.toContainText('radacct');
      await page.goto(`/portal/month?period=${PERIOD}`);
      await submitDialog(page, 'Send 2 answers', 'Send');
      expect(
        String(await fetchLink(page, 'Bills to you, CSV'))
          .trim()
          .split('\n'),
      ).toHaveLength(10);
    });

    await test.step('it bills the month from a table of its own making', async () => {
      await follow('Send a bill');
      expect(String(await fetchLink(page, 'Template, CSV'))).toContain('Download (bytes),Charge,Tax');
      await page.getByLabel('Day billed').fill(DAYS[2]);
      const rows = billedLines(BY_TABLE).map(({ session: { id, end }, download, charge, tax }) =>
        [id, `u${id}@home.example`, end.toISOString(), 600, 0, download, decimal(charge, 4), decimal(tax, 4)].join(';'),
      );
      const headings = 'Ref;Guest;Until;Duration;Upload;Download;Fee;VAT';
      await drop(page, /portal\/bill/, 'month.csv', [headings, ...rows.with(2, rows[2].replace(';600;', ';ten;'))]);
      const columns = {
        'Multi-session ID': 'Ref',
        'User name': 'Guest',
        'End time': 'Until',
        'Charge, without tax': 'Fee',
      };
      await submitDialog(page, 'Map the columns', 'Show how it reads', columns);
      await expect(main).toContainText('Line 4, column "Duration": "ten" is not a number');
      await drop(page, /portal\/bill/, 'month-2.csv', [headings, ...rows]);
      await submitDialog(page, 'Map the columns', 'Show how it reads', columns);
      await expect(main).toContainText('Not sent yet. It would be DCC_JPNTABUSASIM_000001');
      await page.getByRole('button', { name: 'Send this bill' }).click();
      await expect(page.getByRole('listitem', { name: 'month-2.csv' })).toContainText('Taken');
      await drop(page, /portal\/bill/, 'month-3.csv', [headings, ...rows]);
      await expect(page.getByRole('listitem', { name: 'month-3.csv' })).toContainText('We already have this table');

      await staff.goto(`/files/${await idOf(`select id from clearing_files where origin = 'table'`)}`);
      expect(String(await fetchLink(staff, 'Original'))).toContain(headings);
      await submitDialog(staff, 'Release answer', 'Release');
      await releaseAllAnswers(ctx);
    });

    await test.step('the disputes end', async () => {
      const cases = () =>
        queryPortal<{ id: number; version: number; partner: string; direction: string; ordinal: string }>(
          portal,
          `select c.id, c.version, c.partner, f.direction, f.ordinal from dispute_cases c join clearing_files f on f.id = c.file_id`,
        );
      await expect.poll(async () => (await cases()).length).toBe(6);
      for (const { id, version, partner, direction, ordinal } of await cases()) {
        const isUpheld = direction === 'inbound' && Number(ordinal) === 2;
        if (partner === BY_TABLE.code && (isUpheld || direction === 'outbound')) {
          await page.goto(`/portal/disputes/${id}`);
          await submitDialog(page, isUpheld ? 'Pay as billed' : 'Withdraw the charge', 'Concede');
        } else {
          const move = { kind: 'record', outcome: isUpheld ? 'upheld' : 'withdrawn', note: 'By letter.' };
          await makeMove(ctx, invoiceLedger, { caseId: id, version, ...move });
        }
      }
    });

    await test.step('it accepts the summary, and invoices with the form', async () => {
      await closeMonth(ctx, { period: PERIOD });
      await page.goto('/portal');
      await page.getByRole('button', { name: 'Hide this' }).click();
      await expect(main).not.toContainText('Start here');
      await follow('Answer a bill');
      await submitDialog(page, 'Accept the summary', 'Accept');

      await page.goto('/portal');
      await follow(`Send your invoice for ${monthName(PERIOD)}`);
      async function send(trigger: string, number: string): Promise<void> {
        const dialog = await fillDialog(page, trigger, 'Send for approval', { 'Your number': number });
        await dialog.getByLabel('The document as PDF').setInputFiles(asFile('invoice.pdf', `%PDF-1.4 ${number}`));
        await dialog.getByRole('button', { name: 'Send for approval' }).click();
        await expect(page.getByRole('heading', { name: `Invoice ${number}` })).toBeVisible();
      }
      await send('Enter it', 'T-1');
      await signInAs(staff, 'approver');
      await staff.goto(`/invoices/${await idOf(`select id from invoices where ${own} and direction = 'outbound'`)}`);
      await submitDialog(staff, 'Send back', 'Send back', { 'What should change': 'The PDF has another number.' });
      await page.reload();
      await expect(main).toContainText('The PDF has another number.');
      await send('Correct it', 'T-2');
      await staff.reload();
      expect(String(await fetchLink(staff, 'PDF'))).toContain('T-2');
      await submitDialog(staff, /^Approve /, 'Approve');
    });

    await test.step('the net is paid', async () => {
      const second = { ...ctx, actor: systemActor('Approver') };
      const statements = await listStatements(ctx, PERIOD);
      const { position, payableRate } = statements.find(({ partner }) => partner === BY_XML.code)!;
      const stated = { partner: BY_XML.code, period: PERIOD, number: 'X-1', issueDate: dayOf(new Date()) };
      await enterPartnerInvoice(ctx, { ...stated, ...convertSide(position.outbound, payableRate!, 'JPY') });
      await submitInvoices(
        ctx,
        (await listInvoices(ctx, { status: 'draft' })).map(({ id }) => id),
      );
      for (const { id } of await listInvoices(ctx, { status: 'submitted' }))
        await approveInvoice(second, { invoiceId: id, fingerprint: (await getInvoice(ctx, id)).fingerprint });
      const entries = statements.map((each) => `${dayOf(new Date())},${each.amount},JPY,${statementReference(each)}`);
      await bring(ctx, 'bank.csv', ['Date,Amount,Currency,Reference', ...entries, ''].join('\n'));

      await page.reload();
      await expect(main.getByText('Paid', { exact: true })).toBeVisible();
      await follow('Statement of account');
      expect(String(await fetchLink(page, 'Export CSV'))).toMatch(/T-2,Your invoice[^]*Payment by you|Payment applied/);
    });

    const figures = await figuresOf(portal, BY_TABLE);
    expect(figures).toEqual(await figuresOf(portal, BY_XML));
    expect(figures.invoices).toMatchObject([{ outstanding: '0' }, { outstanding: '0' }]);
    expect((await verifyBooks(ctx)).checks.flatMap(({ problems }) => problems)).toEqual([]);
    await staff.context().close();
    await close();
  });
});

test('a partner rejects a whole bill, and accepts the others at once', async ({ page }) => {
  await signInAs(page, 'sheets');
  await page.goto('/portal/files?state=awaited&q=DCC');
  const table = page.getByRole('table', { name: 'Clearing files' });
  await table.getByRole('link').last().click();
  await expect(page.getByRole('main')).toContainText('Unanswered, it counts as accepted on');
  await submitDialog(page, 'Reject the whole bill', 'Reject it', { 'In your words': 'Not our subscribers.' });
  await expect(page.getByRole('main')).toContainText('Not our subscribers.');

  await page.goto('/portal/files?state=awaited&q=DCC');
  await submitDialog(await tickRows(table, 1, 2), 'Accept', 'Accept them');
  await expect(page.getByText(/^Accepted 1 bill\. Your draft rejects 2 sessions/)).toBeVisible();
});

test('a partner’s administrator keeps its users and details, and staff approve what needs it', async ({ page }) => {
  const main = page.getByRole('main');
  await signInAs(page, 'sheets');
  await page.goto('/portal/company');
  const invited = { Name: 'Front desk', 'E-mail address': 'desk@veld.example' };
  const row = page.getByRole('row', { name: /Front desk/ });
  for (const [within, trigger, submit, fields] of [
    [page, 'Invite a colleague', 'Make invitation', invited],
    [row, 'New link', 'Make link', {}],
  ] as const) {
    await (await fillDialog(within, trigger, submit, fields)).getByRole('button', { name: submit }).click();
    await expect(page.getByLabel('Invitation link')).toContainText('/password/');
    await page.getByRole('button', { name: 'Done' }).click();
  }
  await submitDialog(row, 'Deactivate', 'Deactivate');
  await row.getByRole('button', { name: 'Reactivate' }).click();
  await expect(row).toContainText('Invited');
  await submitDialog(page, 'Edit contacts', 'Save', { 'Contact name': 'Accounts' });
  await expect(page.getByRole('table', { name: 'Contacts' })).toContainText('Accounts');
  await submitDialog(page, 'Propose a change', 'Propose', { 'NAS names': 'gw9.veld.example' });
  await submitDialog(page, 'Propose another', 'Propose', { 'Account number': '62009999999' });
  await expect(main.getByText('Waits for approval')).toHaveCount(2);

  await page.goto('/portal/notifications');
  const choices = await fillDialog(page, 'E-mail choices', 'Save');
  await choices.getByLabel('High usage').uncheck();
  await choices.getByRole('button', { name: 'Save' }).click();
  await expect(choices).toBeHidden();
  await page.reload();
  await expect(
    (await fillDialog(page, 'E-mail choices', 'Save')).getByRole('checkbox', { checked: false }),
  ).toHaveAccessibleName('High usage');

  await signInAs(page, 'manager');
  await page.goto('/partners/ZAFVEL');
  await submitDialog(page.getByRole('status').filter({ hasText: 'gw9.veld.example' }), 'Approve', 'Approve change');
  await expect(main.getByRole('button', { name: 'Approve' })).toHaveCount(1);
  await submitDialog(page, 'Approve', 'Approve account');
  await signInAs(page, 'sheets');
  await page.goto('/portal/company');
  await expect(main).toContainText(/gw9\.veld\.example.*62009999999/);
  await expect(main).not.toContainText('Waits for approval');
});

test('a partner disputes one bill that we made for it and accepts another, and a manager brings its figures', async ({
  page,
  portal,
}) => {
  const main = page.getByRole('main');
  await queryPortal(portal, `update users set partner = 'ZMBLUA' where demo_key = 'partner'`);
  const [disputed, accepted] = await queryPortal<{ id: number; session: string; end: Date }>(
    portal,
    `select f.id, multi_session_id as session, end_time as end from clearing_files f join billed_sessions on file_id = f.id
     where consent = 'awaited' and f.partner = 'ZMBLUA' order by f.id desc`,
  );
  await signInAs(page, 'partner');
  await page.goto(`/portal/files/${accepted.id}`);
  await submitDialog(page, 'Accept the bill', 'Accept');
  await expect(main).toContainText('Acknowledged');
  await page.goto(`/portal/files/${disputed.id}`);
  await submitDialog(page, 'Dispute the bill', 'Dispute', { 'What is wrong?': 'We carried more.' });
  await expect(page.getByRole('link', { name: 'Send your own figures' })).toBeVisible();

  await signInAs(page, 'manager');
  await page.goto(`/files/${disputed.id}`);
  await page.getByRole('link', { name: 'Upload their figures' }).click();
  await drop(page, /upload\/bill/, 'theirs.csv', [
    'Multi-Session ID,User name,End,Duration,Upload,Download',
    `${disputed.session},a@meridian.example,${disputed.end.toISOString()},60,0,9000000000`,
  ]);
  await expect(main).toContainText(/A revision\. 1 session for 156\.60 USD\. We would reject 1/);
  await page.getByRole('button', { name: 'Send this bill' }).click();
  await expect(page.getByRole('listitem', { name: 'theirs.csv' })).toContainText('Taken');
});
