import type { Page } from '@playwright/test';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { fillDialog, submitDialog, tickRows } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { answerAsPartner } from './support/partner-files';
import { queryPortal, type Portal } from './support/portal';

/** The latest bill to or from the demo's partner that was accepted in full. */
async function acceptedFile(portal: Portal, flow: 'sent' | 'received') {
  const [file] = await queryPortal<{ id: number; name: string; sessions: number }>(
    portal,
    `select id, name, sessions from clearing_files where partner = '${DEMO_PARTNER}' and flow = '${flow}' and kind = 'X5'
       and answer_state in ('answered', 'released') and not is_test and sessions > 3 and owed_sessions = sessions
     order by id desc limit 1`,
  );
  return file;
}

async function openCase(page: Page, title: string) {
  await page.getByLabel('Title').fill(title);
  await page.getByLabel('Reason').fill('Our records disagree.');
  await page.getByRole('button', { name: 'Open dispute' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(title);
}

const countsOf = async (portal: Portal, fileId: number) =>
  (await queryPortal(portal, `select owed_sessions, disputed_sessions from clearing_files where id = ${fileId}`))[0];

for (const [role, root, flow] of [
  ['manager', '', 'received'],
  ['partner', '/portal', 'sent'],
] as const) {
  test(`a ${role} disputes ticked sessions, a named one, and then the rest of the file`, async ({ page, portal }) => {
    const { id, sessions } = await acceptedFile(portal, flow);
    await signInAs(page, role);
    await page.goto(`${root}/files/${id}?tab=sessions`);
    const table = page.getByRole('table', { name: 'Sessions' });
    const third = await table.locator('code').nth(2).innerText();
    await (await tickRows(table, 1, 2)).getByRole('link', { name: 'Open a dispute' }).click();
    await openCase(page, 'Two ticked');
    expect(await countsOf(portal, id)).toEqual({ owed_sessions: sessions - 2, disputed_sessions: 2 });

    await page.goto(`${root}/disputes/new?file=${id}`);
    await page.getByLabel('Sessions', { exact: true }).fill(third);
    await openCase(page, 'One by name');
    expect(await countsOf(portal, id)).toEqual({ owed_sessions: sessions - 3, disputed_sessions: 3 });

    await page.goto(`${root}/disputes/new?file=${id}`);
    await page.getByLabel('Every accepted session of this file').check();
    await openCase(page, 'All the rest');
    expect(await countsOf(portal, id)).toEqual({ owed_sessions: 0, disputed_sessions: sessions });
  });
}

test('a case is conceded in parts, and a step on what has changed since is refused', async ({ page, portal }) => {
  const { id, sessions } = await acceptedFile(portal, 'sent');
  await signInAs(page, 'manager');
  await page.goto(`/disputes/new?file=${id}`);
  await page.getByLabel('Every accepted session of this file').check();
  await openCase(page, 'Test traffic');
  const otherTab = await page.context().newPage();
  await otherTab.goto(page.url());
  const stale = await fillDialog(otherTab, 'Withdraw the charge', 'Concede');

  await submitDialog(await tickRows(page.getByRole('table', { name: 'Sessions' }), 1), 'Withdraw these', 'Concede');
  expect(await countsOf(portal, id)).toEqual({ owed_sessions: 0, disputed_sessions: sessions - 1 });
  await stale.getByRole('button', { name: 'Concede' }).click();
  await expect(stale.getByRole('alert')).toContainText('changed while you were looking');

  const casePath = new URL(page.url()).pathname;
  await signInAs(page, 'partner');
  await page.goto(`/portal${casePath}`);
  await submitDialog(page, 'Pay as billed', 'Concede');
  await expect(page.getByRole('main')).toContainText('Resolved in parts');
  expect(await countsOf(portal, id)).toEqual({ owed_sessions: sessions - 1, disputed_sessions: 0 });
});

test('a revision leaves its case open and the money unowed, until the partner accepts it', async ({ page, portal }) => {
  const [{ id, subject }] = await queryPortal<{ id: number; subject: string }>(
    portal,
    `select id, subject from dispute_cases where direction = 'inbound' and status = 'open' and cause is not null
       and id not in (select case_id from differences where code = 'DUPLICATE_SESSION' and case_id is not null) order by id desc limit 1`,
  );
  const counted = async () =>
    (
      await queryPortal<{ owed: number; disputed: number }>(
        portal,
        `select sum(owed_sessions)::int as owed, sum(disputed_sessions)::int as disputed from clearing_files where name = '${subject}'`,
      )
    )[0];
  const before = await counted();
  await signInAs(page, 'manager');
  await page.goto(`/disputes/${id}`);
  await submitDialog(page, 'Re-rate and revise', 'Send revision');
  await expect(page.getByRole('list', { name: 'History' })).toContainText(`Billed again in revision 2 of ${subject}`);
  await expect(page.getByRole('heading', { name: /^Waiting for/ })).toBeVisible();
  await expect(page.getByRole('button', { name: 'Re-rate and revise' })).toHaveCount(0);
  expect(await counted()).toEqual(before);

  await answerAsPartner(portal, subject);
  expect(await counted()).toEqual({ owed: before.owed + before.disputed, disputed: 0 });
  await expect(async () => {
    await page.reload();
    await expect(page.getByRole('list', { name: 'History' })).toContainText('Closed: corrected', { timeout: 1000 });
  }).toPass();
});

test("a partner disputes an invoice, and what is agreed passes finance's limit on its way", async ({
  page,
  portal,
}) => {
  const [{ id, currency }] = await queryPortal<{ id: number; currency: string }>(
    portal,
    `select id, currency from invoices where partner = '${DEMO_PARTNER}' and direction = 'inbound' and status = 'issued' order by period desc limit 1`,
  );
  await signInAs(page, 'partner');
  await page.goto(`/portal/invoices/${id}`);
  await page.getByRole('link', { name: 'Dispute this invoice' }).click();
  await page.getByLabel('Amount in dispute').fill('100');
  // Early in a month, the demo's disputes on sessions are of the invoiced one.
  for (const box of await page.getByLabel('This is for other money').all()) await box.check();
  await openCase(page, 'An outage');
  const caseId = page.url().split('/').at(-1);

  await signInAs(page, 'finance');
  await page.goto('/disputes');
  await submitDialog(page, 'Set limits', 'Save', { 'Other limits by currency': `${currency.toLowerCase()} 50` });

  await signInAs(page, 'manager');
  await page.goto(`/disputes/${caseId}`);
  const record = (amount: string) =>
    submitDialog(page, 'Record an agreement', 'Record', { 'Amount, if settled': amount, 'Who agreed': 'By telephone' });
  await record('40');
  await expect(page.getByText(/^A concession of 60.* waits for finance/)).toBeVisible();
  await record('50');
  await expect(page.getByRole('list', { name: 'History' })).toContainText(/Closed: settled, with 50/);
  const posted = `select charge < 0 as lowers from adjustments where origin = 'dispute:${caseId}'`;
  expect(await queryPortal(portal, posted)).toEqual([{ lowers: true }]);
});

const showAllTodos = (page) => page.getByText(/^\d+ more$/).click();

test("a partner's request for detail is a manager's to-do until it has a reply", async ({ page, portal }) => {
  const { name } = await acceptedFile(portal, 'sent');
  await answerAsPartner(portal, name, [{ code: 'DETAIL_REQUESTED', detail: 'The RADIUS records of that evening' }]);
  const todo = page.getByRole('link', { name: /Reply to a request for detail/ });
  const requests = page.getByRole('list', { name: 'Requests for detail' });
  await signInAs(page, 'manager');
  await showAllTodos(page);
  await todo.click();
  await expect(requests).toContainText('The RADIUS records of that evening');
  await submitDialog(requests, 'Reply', 'Send reply', { 'Your reply': 'They are in your SFTP folder.' });
  await page.goto('/');
  await showAllTodos(page);
  await expect(page.getByRole('link', { name: /Release \d+ answers/ })).toBeVisible();
  await expect(todo).toHaveCount(0);

  await signInAs(page, 'partner');
  await page.goto('/portal/notifications');
  await page.getByRole('link', { name: /replied to the request for detail/ }).click();
  await expect(requests).toContainText('They are in your SFTP folder.');
});
