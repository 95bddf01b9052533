import { mkdirSync, writeFileSync } from 'node:fs';
import type { Page, TestInfo } from '@playwright/test';
import { addDays, dayOf, startOfDay } from '@/lib/core/time/calendar';
import { fillDialog, submitDialog } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { queryPortal, type Portal } from './support/portal';
import { visitRecord } from './support/visits';

const daysAgo = (days: number) => addDays(dayOf(new Date()), -days);
const noon = (days: number) => startOfDay(daysAgo(days)) + 43_200;
const notice = (page: Page, text: string | RegExp) => page.getByRole('main').getByText(text);

const operator = (wriCode: string, number: number) => ({
  wriCode,
  name: `Net ${wriCode}`,
  nspId: `00D${number + 100}`,
  realms: [`${wriCode}.example`],
});

/** Ten cents a megabyte on our network. */
const terms = (days: number, values = {}, iotCurrency = 'USD') => ({
  effectiveFrom: daysAgo(days),
  fileCurrency: 'USD',
  paymentCurrency: 'USD',
  networks: { USAMER: { iotCurrency, tariffs: [{ chargeType: 'Volume', unit: 'M3', price: '0.10' }] } },
  ...values,
});

const agreement = (partners: string[], values = {}) => ({
  reference: `RA-${partners[0]}`,
  parties: ['USAMER', ...partners],
  kind: partners.length > 1 ? 'multilateral' : 'unilateral',
  status: 'commercial',
  versions: [terms(20)],
  ...values,
});

async function bring(portal: Portal, info: TestInfo, name: string, content: string) {
  mkdirSync(info.outputDir, { recursive: true });
  writeFileSync(info.outputPath(name), content);
  await portal.cli('import', info.outputPath(name));
}

async function addAgreements(page: Page, portal: Portal, info: TestInfo, agreements: ReturnType<typeof agreement>[]) {
  const setup = await (await page.request.get('/api/setup-file')).json();
  const codes = agreements.flatMap(({ parties }) => parties.slice(1));
  const operators = [...setup.operators, ...codes.map((code, index) => operator(code, setup.operators.length + index))];
  await bring(portal, info, 'setup.json', JSON.stringify({ ...setup, operators, agreements }));
}

async function signOnPaper(page: Page) {
  const dialog = await fillDialog(page, 'Signed on paper', 'Record signature', { 'Signed by': 'Their director' });
  const scan = { name: 'scan.pdf', mimeType: 'application/pdf', buffer: Buffer.from('%PDF-signed') };
  await dialog.getByLabel('The signed paper').setInputFiles(scan);
  await dialog.getByRole('button', { name: 'Record signature' }).click();
  return dialog;
}

async function openAgreement(page: Page, reference: string) {
  await page.goto(`/agreements?q=${reference}`);
  await page.getByRole('link', { name: reference, exact: true }).click();
  await expect(page.getByRole('heading', { name: reference })).toBeVisible();
}

test('each cure in Suspense ends with the session billed', async ({ page, portal }, info) => {
  test.slow();
  await signInAs(page, 'manager');
  await addAgreements(page, portal, info, [
    agreement(['REALMS']),
    agreement(['FRANCS'], { versions: [terms(20, {}, 'CHF')] }),
    agreement(['PILOTS'], { commercialPeriods: [{ from: daysAgo(3) }] }),
    agreement(['LAPSED'], { versions: [terms(20, { expiresOn: daysAgo(9) }), terms(4, { paymentTermsDays: 45 })] }),
  ]);
  const visits = [
    visitRecord('CURE-REALM', 'iot.realms.example', noon(2)),
    visitRecord('CURE-RATE', 'francs.example', noon(1)),
    visitRecord('CURE-START', 'pilots.example', noon(6)),
    visitRecord('CURE-TERMS', 'pilots.example', noon(25)),
    visitRecord('CURE-GAP', 'lapsed.example', noon(6)),
  ];
  await bring(portal, info, 'detail', visits.join(''));

  async function followCure(id: string, why: string | RegExp, cure: string) {
    await page.goto('/suspense?q=CURE-');
    const row = page.getByRole('row', { name: id });
    await expect(row).toContainText(why);
    await row.getByRole('link', { name: cure }).click();
  }
  async function amendAndSign() {
    await submitDialog(page, /^Amend from/, 'Draft amendment');
    await expect(page.getByRole('button', { name: 'Save draft' })).toBeEnabled();
    await page.getByRole('link', { name: 'Cancel' }).click();
    await expect(await signOnPaper(page)).toBeHidden();
  }

  await test.step('a new realm of a partner', async () => {
    await followCure('CURE-REALM', 'No operator has the realm iot.realms.example', 'Say whose it is');
    await expect(page.getByLabel('Operator')).toHaveValue('REALMS');
    await page.getByRole('button', { name: 'Add the realm' }).click();
    await page.waitForURL('/suspense');
  });
  await test.step('a missing rate', async () => {
    await followCure('CURE-RATE', 'needs the USD/CHF rate', 'Enter the rate');
    await submitDialog(page, 'Enter a rate', 'Save rate', { Buys: '0.9', Date: daysAgo(0) });
    await expect(page.getByText(/^Rate added\. .* still needs USD\/CHF of/)).toBeVisible();
    const peg = page.getByRole('table', { name: 'Pegs' }).getByRole('row', { name: 'USD/CHF' });
    await submitDialog(peg, 'Enter', 'Save rate', { Buys: '0.8' });
  });
  await test.step('sessions from before the service, and from before the first version', async () => {
    await followCure('CURE-START', 'Service had not started', 'Cover that day');
    await submitDialog(page, /^Start on/, 'Move start', { Reason: 'The pilot is billed too.' });
    await followCure('CURE-TERMS', 'No version of the agreement had begun', 'Cover that day');
    await amendAndSign();
    await followCure('CURE-TERMS', 'Service had not started', 'Cover that day');
    await submitDialog(page, /^Start on/, 'Move start', { Reason: 'And the trial before it.' });
  });
  await test.step('the days between two versions', async () => {
    await followCure('CURE-GAP', 'The agreement had expired', 'Cover that day');
    await expect(notice(page, /No version covers the days/)).toBeVisible();
    await amendAndSign();
  });

  await page.goto('/suspense?q=CURE-');
  await expect(page.getByRole('row', { name: 'CURE-' })).toHaveCount(0);
  await portal.cli('clear', '--date', daysAgo(1), '--out', info.outputPath('out'));
  const billed = await queryPortal<{ line: string }>(
    portal,
    `select concat_ws(' ', multi_session_id, name, charge::numeric(9, 2)) as line from billed_sessions
     join clearing_files on id = file_id where multi_session_id like 'CURE-%' order by 1`,
  );
  expect(billed.map(({ line }) => line)).toEqual([
    'CURE-GAP DCC_USAMERLAPSED_000001 1.00',
    'CURE-RATE DCC_USAMERFRANCS_000001 1.25',
    'CURE-REALM DCC_USAMERREALMS_000001 1.00',
    'CURE-START DCC_USAMERPILOTS_000001 1.00',
    'CURE-TERMS DCC_USAMERPILOTS_000001 1.00',
  ]);
});

test('a member is suspended and resumed, under a termination that is then withdrawn', async ({
  page,
  portal,
}, info) => {
  await signInAs(page, 'manager');
  await addAgreements(page, portal, info, [agreement(['FIRSTM', 'SECOND'])]);
  await openAgreement(page, 'RA-FIRSTM');
  const stop = (days: number) => ({ 'First day without service': daysAgo(days), Reason: 'As we wrote.' });
  await submitDialog(page, 'Terminate', 'Terminate agreement', stop(-100));
  await expect(notice(page, /^It is terminated from/)).toBeVisible();
  await submitDialog(page, 'Suspend', 'Suspend service', { For: 'SECOND', ...stop(2) });
  await expect(notice(page, /^Net SECOND is suspended from/)).toBeVisible();
  await page.getByRole('link', { name: 'Service', exact: true }).click();
  await expect(page.getByRole('table', { name: 'Suspensions of single members' })).toContainText('No end');

  await page.goto('/partners?q=Net');
  await expect(page.getByRole('row', { name: 'Net FIRSTM' })).toContainText('Commercial');
  await expect(page.getByRole('row', { name: 'Net SECOND' })).toContainText('Suspended');
  await openAgreement(page, 'RA-FIRSTM');
  await submitDialog(page, 'Resume member', 'Resume service');
  await submitDialog(page, 'Keep the agreement', 'Withdraw termination');
  await expect(notice(page, /is (terminated|suspended) from/)).toHaveCount(0);
});

test('a backdated version says what a later one undoes, and is not signed on an outdated preview', async ({
  page,
  portal,
}, info) => {
  await signInAs(page, 'manager');
  await addAgreements(page, portal, info, [agreement(['BACKED'], { versions: [terms(20), terms(-30)] })]);
  const bill = async (days: number) => {
    await bring(portal, info, `detail-${days}`, visitRecord(`BACKED-${days}`, 'backed.example', noon(days)));
    await portal.cli('clear', '--date', daysAgo(days), '--out', info.outputPath('out'));
  };
  await bill(3);
  await openAgreement(page, 'RA-BACKED');
  await submitDialog(page, 'Amend', 'Draft amendment', { 'In effect from': daysAgo(10) });
  await expect(page.getByRole('button', { name: 'Save draft' })).toBeEnabled();
  await page.getByLabel('Price (USD)').fill('0.25');
  await page.getByRole('button', { name: 'Save draft' }).click();
  await expect(page.getByRole('heading', { name: /^Version 2 undoes a change on/ })).toBeVisible();
  await expect(page.getByRole('table', { name: 'Changes undone' })).toContainText(/0\.25 USD.*0\.10 USD/);
  await expect(page.getByRole('table', { name: 'Adjustments on signing' })).toContainText('1.50');

  await bill(2);
  await expect(await signOnPaper(page)).toContainText('The adjustments that signing posts have changed');
  await page.reload();
  const dialog = await fillDialog(page, 'Signed on paper', 'Record signature');
  await expect(dialog).toContainText(/rises by 3\.00\sUSD.*Version 2 undoes/);
  await dialog.getByRole('button', { name: 'Cancel' }).click();
  await expect(await signOnPaper(page)).toBeHidden();
  await expect
    .poll(() =>
      queryPortal(portal, `select sum(charge)::text from adjustments where partner = 'BACKED' and kind = 'amendment'`),
    )
    .toEqual([{ sum: '3.00' }]);
});
