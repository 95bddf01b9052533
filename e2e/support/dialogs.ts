import { expect, type Locator, type Page } from '@playwright/test';

/** Opens a dialog, fills its fields by their labels, submits it, and waits until it has closed. */
export async function submitDialog(
  within: Page | Locator,
  trigger: string | RegExp,
  submit: string,
  fields: Record<string, string> = {},
): Promise<void> {
  const dialog = await fillDialog(within, trigger, submit, fields);
  await dialog.getByRole('button', { name: submit, exact: true }).click();
  await expect(dialog).toBeHidden();
}

/** Opens and fills the dialog that has this button to submit it, and leaves it open. */
export async function fillDialog(
  within: Page | Locator,
  trigger: string | RegExp,
  submit: string,
  fields: Record<string, string> = {},
): Promise<Locator> {
  const page = 'page' in within ? within.page() : within;
  await within.getByRole('button', { name: trigger, exact: true }).click();
  // A drawer is a dialog too, but has no button to cancel it.
  const button = (name: string): Locator => page.getByRole('button', { name, exact: true });
  const dialog = page
    .getByRole('dialog')
    .filter({ has: button(submit) })
    .filter({ has: button('Cancel') });
  for (const [label, value] of Object.entries(fields)) {
    const field = dialog.getByLabel(label);
    if (await field.evaluate((element) => element.tagName === 'SELECT')) await field.selectOption(value);
    else await field.fill(value);
  }
  return dialog;
}

/** Ticks rows of a table by their places, from 1, and returns the bar of actions for them. */
export async function tickRows(table: Locator, ...places: number[]): Promise<Locator> {
  const bar = table.page().getByRole('group', { name: 'Bulk actions' });
  // A tick before the page's scripts have loaded is lost.
  await expect(async () => {
    for (const checked of [false, true]) {
      for (const place of places)
        await table
          .locator('tbody')
          .getByRole('checkbox')
          .nth(place - 1)
          .setChecked(checked);
    }
    await expect(bar).toContainText(`${places.length} selected`, { timeout: 1000 });
  }).toPass();
  return bar;
}
