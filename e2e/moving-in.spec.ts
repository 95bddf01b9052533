import { readXlsx } from 'hucre/xlsx';
import { XLSX_TYPE } from '@/lib/core/io/export/export-table';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { workbookOf } from '@/lib/workflows/moving-in/testing/cells';
import { writeWorkbook } from '@/lib/workflows/moving-in/write-workbook';
import { submitDialog } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';

const thisMonth = periodOf(new Date());
const attached = async (cells) => ({
  name: 'move-in.xlsx',
  mimeType: XLSX_TYPE,
  buffer: Buffer.from(await writeWorkbook(cells)),
});

test('150 partners move in from one workbook, and 40 of them get a new price in fewer than 15 steps', async ({
  page,
  portal,
}) => {
  const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
  await signInAs(page, 'manager');
  await page.goto('/move-in');
  const template = await page.request.get(
    (await page.getByRole('link', { name: 'Download the template' }).getAttribute('href'))!,
  );
  expect((await readXlsx(await template.body())).sheets.map(({ name }) => name)).toContain('Opening balances');

  const cells = { ...workbookOf(150, thisMonth), start: [{ firstMonth: thisMonth }] };
  await page
    .getByLabel('Your workbook')
    .setInputFiles(await attached({ ...cells, sequences: [{ partner: 'DEU001' }] }));
  await button('Check the workbook').click();
  await expect(page.getByRole('list', { name: 'Faults' }).getByRole('listitem')).toHaveText([
    /row 2, column B/,
    /column C/,
    /column D/,
  ]);
  await page.getByLabel('Your workbook').setInputFiles(await attached(cells));
  await button('Check the workbook').click();
  await expect(page.getByText('It would make 150 partners, 150 agreements')).toBeVisible();
  await button('Move in').click();
  await expect(page).toHaveURL('/partners', { timeout: 60_000 });

  // A step is one click, one choice, or one field filled in.
  const steps = [
    () => page.getByRole('link', { name: 'Prices', exact: true }).click(),
    () =>
      page
        .getByRole('combobox', { name: 'Group' })
        .and(page.locator(':has(~ [aria-label=Country])'))
        .selectOption('Nord'),
    async () => {
      await expect(page.getByText('40 rows')).toBeVisible();
      await page.getByLabel('Select this page').check();
    },
    () => button('Change prices').click(),
    () => page.getByLabel('Change', { exact: true }).selectOption('megabyte'),
    () => page.getByLabel('New price').fill('0.45'),
    () => page.getByLabel('In effect from').fill(`${addMonths(thisMonth, 2)}-01`),
    () => button('See the effect').click(),
    async () => {
      await expect(
        page.getByRole('table', { name: 'Effect on each partner' }).getByText('0.45 EUR per MB'),
      ).toHaveCount(40);
      await button('Propose to 40 partners').click();
    },
    () => button('Send proposals').click(),
  ];
  expect(steps.length).toBeLessThan(15);
  for (const step of steps) await step();
  await expect(page.getByRole('link', { name: /^Waiting/ })).toContainText('40', { timeout: 60_000 });

  await submitDialog(page, 'Remind all that wait', 'Send reminders');
  await expect(page.getByText('Sent 40 reminders.')).toBeVisible();
  await submitDialog(page, 'Withdraw the rest', 'Withdraw proposals');
  await expect(page.getByRole('link', { name: /^Withdrawn/ })).toContainText('40');
  expect(
    JSON.parse(
      await portal.cli(
        'report',
        '--from',
        addMonths(thisMonth, -1),
        '--to',
        thisMonth,
        '--by',
        'group',
        '--currency',
        'EUR',
        '--json',
      ),
    ).find(({ key }) => key === 'Nord'),
  ).toMatchObject({
    revenue: expect.stringMatching(/^24000\.0+$/),
    inboundBytes: '40000000000',
  });
});
