import { text } from 'node:stream/consumers';
import type { Locator, Page } from '@playwright/test';
import { connect } from '@/db/client';
import { systemActor } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { addDays, addMonths, dayOf, periodOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { fillDialog, submitDialog, tickRows } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { importText } from './support/partner-files';
import { queryPortal, type Portal } from './support/portal';

test.use({ data: 'empty', portalEnv: { ROAMLEDGER_DEMO: '1' } });
test.describe.configure({ mode: 'serial' });

const PERIOD = addMonths(periodOf(new Date()), -6);
const DAY = `${PERIOD}-10`;
const YESTERDAY = addDays(dayOf(new Date()), -2);

// A megabyte costs a dollar, and the dollar is pegged at one euro.
const NETWORK = { iotCurrency: 'USD', tariffs: [{ chargeType: 'Volume', unit: 'M3', price: '1' }], taxes: [] };
const SETUP = {
  format: 'roamledger-setup/1',
  self: 'USUSUS',
  operators: [
    { wriCode: 'USUSUS', name: 'Own Network', nspId: '00B101', realms: ['us.example'] },
    { wriCode: 'THEMOP', name: 'Them Mobile', nspId: '00B201', realms: ['them.example', 'brand.example'] },
    { wriCode: 'OTHERS', name: 'Other Mobile', nspId: '00B301', realms: ['others.example'] },
  ],
  agreements: ['THEMOP', 'OTHERS'].map((code) => ({
    ...{ reference: `RA-${code}`, parties: ['USUSUS', code], kind: 'bilateral', status: 'commercial' },
    versions: [
      {
        ...{ effectiveFrom: `${PERIOD}-01`, fileCurrency: 'EUR', decimalPlaces: 2, paymentCurrency: 'EUR' },
        ...{ paymentTermsDays: 30, pegDay: 23, kilobyte: 1000, disputeWindowDays: 1 },
        networks: { USUSUS: NETWORK, [code]: NETWORK },
      },
    ],
  })),
};

const HEADINGS = 'acctsessionid,username,nasipaddress,acctstoptime,acctsessiontime,acctinputoctets,acctoutputoctets';
const table = (end: string, ...sessions: [id: string, user: string, megabytes: number][]) =>
  [
    HEADINGS,
    ...sessions.map(([id, user, megabytes]) => [id, user, '192.0.2.1', end, 600, 0, megabytes * 1e6].join()),
    '',
  ].join('\n');

const item = (page: Page, name: string) => page.getByRole('listitem', { name }).first();
const value = async (portal: Portal, query: string) => Object.values((await queryPortal(portal, query))[0])[0];
const receivable = async (portal: Portal) =>
  JSON.parse(await portal.cli('netting', '--period', PERIOD, '--json')).find(({ partner }) => partner === 'THEMOP')
    .receivable;

async function upload(page: Page, name: string, content: string): Promise<Locator> {
  await page.goto('/upload', { waitUntil: 'networkidle' });
  await page.getByLabel('Files to upload').setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(content) });
  return item(page, name);
}

/** Gives a reason, checks the preview, and confirms. */
async function takeBack(
  within: Page | Locator,
  trigger: string,
  submit: string,
  shown: RegExp,
  fields = {},
): Promise<void> {
  const page = 'page' in within ? within.page() : within;
  await fillDialog(within, trigger, 'Preview', { ...fields, Reason: `${trigger}, for the test.` });
  const dialog = page.getByRole('dialog');
  await dialog.getByRole('button', { name: 'Preview' }).click();
  await expect(dialog.getByRole('region', { name: 'Preview' })).toContainText(shown);
  await dialog.getByRole('button', { name: submit, exact: true }).click();
  await expect(dialog).toBeHidden();
}

test('a manager who has billed and closed an inflated file reaches right books from the portal', async ({
  page,
  portal,
}) => {
  test.slow();
  await importText(portal, 'setup.json', JSON.stringify(SETUP));
  const pegDays = Array.from({ length: 8 }, (_, months) => `${addMonths(PERIOD, months - 1)}-23,EUR,USD,1`);
  await importText(portal, 'rates.csv', ['date,base,quote,rate', ...pegDays].join('\n'));
  const { db, close } = connect(portal.databaseUrl);
  await createDemoUsers({ db, actor: systemActor('Test'), now: () => new Date() }, { partner: 'THEMOP' });
  await close();
  await signInAs(page, 'manager');

  const right = await upload(page, 'right.csv', table(`${DAY}T12:00:00Z`, ['A1', 'ana@them.example', 7]));
  await expect(right.getByRole('table', { name: 'The first rows, as understood' })).toContainText('7,000,000');
  await right.getByRole('button', { name: 'Import as shown' }).click();
  await expect(right).toContainText('1 roaming session');
  const wrong = await upload(page, 'inflated.csv', table(`${DAY}T13:00:00Z`, ['B1', 'bo@them.example', 900_000]));
  await expect(wrong).toContainText('1 roaming session');

  await page.goto('/files');
  const clearing = await fillDialog(page, 'Clear a day', 'Clear the day', { Day: DAY });
  await expect(clearing).toContainText('900,000 MB in 600 seconds');
  await clearing.getByRole('button', { name: 'Clear the day' }).click();
  await expect(page.getByRole('link', { name: 'DCC_USUSUSTHEMOP_000001' })).toBeVisible();
  await page.goto(`/close?period=${PERIOD}`);
  await submitDialog(page, `Close ${monthName(PERIOD)}`, 'Close the month');
  expect(await receivable(portal)).toBe('900007.00');

  await takeBack(page, 'Reopen', 'Reopen the month', /Invoices to approve.*[-−]900,007.00/);
  await page.goto('/upload');
  await item(page, 'inflated.csv').getByRole('link', { name: 'Details' }).click();
  await expect(page.getByRole('table', { name: 'Its sessions' })).toContainText('900,000.00');
  await takeBack(page, 'Withdraw', 'Withdraw the import', /Proposed to finance.*[-−]900,000.00/);
  await expect(page.getByRole('main')).toContainText('Withdraw, for the test.');

  await signInAs(page, 'finance');
  await page.goto(`/close?period=${PERIOD}`);
  const proposals = page.getByRole('table', { name: 'Usage that changed after billing' });
  await proposals.getByRole('button', { name: 'Post' }).click();
  await expect(proposals).toBeHidden();
  await submitDialog(page, `Close ${monthName(PERIOD)}`, 'Close the month');
  expect(JSON.parse(await portal.cli('invoices', '--period', PERIOD, '--json'))).toMatchObject([{ total: '7.00' }]);
  await portal.cli('verify');

  await page.goto('/audit');
  for (const step of [
    'Uploaded inflated.csv',
    `Reopened ${monthName(PERIOD)}. Reason`,
    'inflated.csv. Reason',
    'billed in error',
  ])
    await expect(page.getByRole('main')).toContainText(step);
  await signInAs(page, 'partner');
  await page.goto(`/portal/netting?period=${PERIOD}`);
  const superseded = page.getByRole('table', { name: 'Superseded statements' });
  await expect(superseded).toContainText('900,007.00');
  const download = page.waitForEvent('download');
  await superseded.getByRole('link', { name: 'PDF' }).click();
  expect((await download).suggestedFilename()).toContain('superseded');
});

test('a used rate is corrected', async ({ page, portal }) => {
  await signInAs(page, 'finance');
  await page.goto('/rates');
  await takeBack(page, 'Correct', 'Correct the rate', /Receivable.*\+900,007.00.*Proposed.*[-−]900,000.00/, {
    'USD for one EUR': '0.5',
  });
  expect(await value(portal, `select sum(charge)::text from adjustments where kind = 'amendment'`)).toBe('900007.00');
});

test('a table that is read in another zone replaces its first reading', async ({ page, portal }) => {
  await signInAs(page, 'manager');
  const content = table(`${YESTERDAY} 12:00:00`, ['C1', 'cy@brand.example', 3], ['C2', 'cy@brand.example', 4]);
  for (const [name, zone] of [
    ['tokyo.csv', 'Asia/Tokyo'],
    ['gmt.csv', 'GMT'],
  ]) {
    const file = await upload(page, name, content);
    await submitDialog(file, 'Answer', 'Import', { 'Time zone': zone });
    await expect(file).toContainText(zone === 'GMT' ? 'read it in another way' : '2 roaming sessions');
  }
  await takeBack(item(page, 'gmt.csv'), 'Replace the earlier reading', 'Replace', /It replaces the reading of import/);
  await expect(item(page, 'tokyo.csv')).toContainText('Withdrawn');
  expect(
    await value(portal, `select string_agg(end_time::time::text, ' ') from sessions where username like 'cy%'`),
  ).toMatch(/^(\d\d:00:00) \1$/);
});

test('sessions are excluded by hand, by days and by rule, and a realm moves', async ({ page, portal }) => {
  const counting = () => value(portal, `select string_agg(partner, ' ') from sessions where username like 'cy%'`);
  const liftLatest = async (shown: RegExp) => {
    await page.goto('/exclusions');
    await takeBack(page, 'Lift', 'Lift the exclusion', shown);
    expect(await counting()).toBe('THEMOP THEMOP');
  };
  await signInAs(page, 'manager');
  await page.goto('/sessions?q=cy@brand.example');
  await takeBack(
    await tickRows(page.getByRole('table', { name: 'Our sessions' }), 1, 2),
    'Exclude',
    'Exclude',
    /[-−]7.00/,
  );
  expect(await counting()).toBeNull();
  await liftLatest(/\+7.00/);
  const [old] = await queryPortal<{ id: number }>(
    portal,
    `insert into imports (name, status, results, actor_name, actor_role, created_at)
     select 'old.csv', status, results, actor_name, actor_role, created_at from imports where name = 'right.csv' returning id`,
  );
  await page.goto(`/upload/${old.id}`);
  await expect(page.getByRole('main')).toContainText('came before imports were traced');
  await takeBack(page, 'Exclude some days', 'Exclude', /[-−]7.00/, {
    'Ended from': YESTERDAY,
    'Ended up to': YESTERDAY,
  });
  await liftLatest(/\+7.00/);
  await takeBack(page, 'Add a rule', 'Add the rule', /2 sessions so far/, {
    Kind: 'realm',
    'Name or address': 'brand.example',
  });
  await page.getByRole('link', { name: 'brand.example' }).click();
  await expect(page.getByRole('table', { name: 'Excluded sessions' })).toContainText('cy@brand.example');
  await liftLatest(/\+7.00/);

  await page.goto('/partners');
  await takeBack(page, 'Move a realm or NAS', 'Move', /OTHERS.*\+7.00/, {
    'Name or address': 'brand.example',
    'Moves to': 'OTHERS',
  });
  expect(await counting()).toBe('OTHERS OTHERS');
});

test('a held day goes out once its sessions are excluded or released', async ({ page, portal }) => {
  await importText(
    portal,
    'large.csv',
    table(`${YESTERDAY}T12:00:00Z`, ['D1', 'di@them.example', 900_000], ['D2', 'di@them.example', 80_000]),
  );
  await queryPortal(
    portal,
    `insert into partner_automation (partner, enabled, first_day) values ('THEMOP', true, '${YESTERDAY}')`,
  );
  await signInAs(page, 'manager');
  await page.goto('/automation');
  await page.getByRole('link', { name: 'Held days' }).click();
  await page.getByLabel('Day, times the usual').fill('12');
  await page.getByRole('button', { name: 'Save' }).click();
  await expect(page.getByText('Saved.')).toBeVisible();
  const largest = page.getByRole('table', { name: 'The largest sessions' });
  await expect(async () => {
    await page.reload();
    await expect(largest).toContainText('large.csv', { timeout: 1000 });
  }).toPass();
  await takeBack(largest.getByRole('row').nth(1), 'Exclude', 'Exclude', /[-−]900,000.00/);
  await submitDialog(page, 'Release', 'Release');
  await expect(page.getByText('No day is held')).toBeVisible();
  const billed = `select max(charges)::text from clearing_files where day = '${YESTERDAY}'`;
  await expect.poll(() => value(portal, billed), { timeout: 30_000 }).toBe('80000.00');
});

test('a subscriber’s data is exported and erased, and a retention period erases the rest', async ({ page, portal }) => {
  await queryPortal(
    portal,
    `update clearing_files set recorded_at = recorded_at - interval '3 days' where period = '${PERIOD}'`,
  );
  await signInAs(page, 'admin');
  await page.goto('/settings');
  await page.getByRole('link', { name: 'Manage' }).click();
  const holdings = page.getByRole('table', { name: 'What we hold' });
  for (const [name, fate] of [
    ['di@them.example', 'is not closed yet'],
    ['ana@them.example', 'Can be erased'],
  ]) {
    await page.getByRole('searchbox').fill(name);
    await page.getByRole('button', { name: 'Find' }).click();
    await page.waitForURL((url) => url.searchParams.get('q') === name);
    await expect(holdings).toContainText(fate);
  }
  const download = page.waitForEvent('download');
  await page.getByRole('link', { name: 'Export' }).click();
  expect(await text(await (await download).createReadStream())).toContain('DCC_USUSUSTHEMOP_000001,ana@them.example');
  await submitDialog(page, 'Erase', 'Erase for good', { Reason: 'Request 17.' });
  await expect(page.getByText('Nothing under that name')).toBeVisible();

  await submitDialog(page, 'Change', 'Save', { Months: '3' });
  const named = `select count(*)::int from billed_sessions where subscriber <> 'erased' and end_time < '${PERIOD}-28'`;
  await expect.poll(() => value(portal, named), { timeout: 30_000 }).toBe(0);
  await portal.cli('verify');
});
