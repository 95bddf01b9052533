import type { Page } from '@playwright/test';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { expect, signInAs, test } from './support/fixtures';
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
    await expect(async () => {
      for (const row of [1, 2]) await table.getByRole('checkbox', { name: `Select row ${row}`, exact: true }).check();
      await expect(page.getByRole('link', { name: 'Open a dispute' })).toHaveAttribute('href', /=1,2$/, {
        timeout: 1000,
      });
    }).toPass();
    await page.getByRole('link', { name: 'Open a dispute' }).click();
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
