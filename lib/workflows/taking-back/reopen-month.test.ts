import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { postManualAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { createBooks } from '@/lib/settlement/testing/books';
import { getStatement, listStatements, listSuperseded } from '@/lib/settlement/statements/statements';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { reopenMonth } from './reopen-month';
import { takeBack } from './take-back';
import { desk, detail } from './testing/desk';

const period = '2026-10';

test('an inflated file that was billed and closed ends in the invoice of a run without it', async () => {
  async function run(withMistake) {
    const d = await desk();
    await d.bring(detail({ id: 'A', megabytes: 7 }));
    const wrong = withMistake && (await d.bring(detail({ id: 'B', megabytes: 900_000 })));
    await d.clear('2026-10-31');
    if (wrong) {
      await closeMonth(d.ctx, { period });
      await d.withdraw(wrong);
      await d.post();
      expect((await d.act(reopenMonth(period))).moves).toEqual([
        'receivable THEMOP -990000',
        'receivable THEMOP 990000',
        'drafted THEMOP -990007.7',
      ]);
    }
    const { invoices } = await closeMonth(d.ctx, { period });
    await d.verify();
    return [
      await d.sessions(),
      await d.receivable(),
      await d.receivable('2026-11'),
      invoices.map(({ subtotal, tax }) => [subtotal, tax]),
    ];
  }
  expect(await run(true)).toEqual(await run(false));
});

test('closing again sends a further summary only where the sums changed, and the old statements stay', async () => {
  const books = await createBooks([{ code: 'DEUONE' }, { code: 'FRATWO' }]);
  const ctx = books.as('finance');
  await books.bill({ charges: '10.00' });
  const changing = await books.bill({ partner: 'FRATWO', charges: '20.00' });
  await closeMonth(ctx, { period });
  const [{ id }] = await listStatements(ctx, period);
  await books.rebill(changing, { charges: '25.00' });
  await takeBack(ctx, reopenMonth(period), { reason: 'Too early.' });

  const again = await closeMonth(ctx, { period });
  expect(again.files).toMatchObject([{ partner: 'FRATWO', charges: '25.00', ordinal: 2 }]);
  expect(again.invoices.map(({ total }) => total)).toEqual(['10.00', '25.00']);
  expect(await listSuperseded(books.as('partner', 'FRATWO'), period)).toMatchObject([{ balance: '20.00' }]);
  expect(await getStatement(books.as('partner', 'DEUONE'), id)).toMatchObject({ supersededBy: ctx.actor.name });
  await expect(getStatement(books.as('partner', 'FRATWO'), id)).rejects.toThrow('no such');
  expect(await ctx.db.execute(sql`select from notifications where title = 'October 2026 is open again'`)).toHaveLength(
    2,
  );
});

test('the corrections and adjustments that a close took or passed on count once after it is reopened', async () => {
  const books = await createBooks();
  const ctx = books.as('finance');
  const october = await books.bill({ charges: '10.00' });
  await closeMonth(ctx, { period });
  await books.rebill(october, { charges: '13.00' });
  await closeMonth(ctx, { period: '2026-11' });
  await postManualAdjustment(ctx, {
    partner: 'DEUONE',
    direction: 'inbound',
    period,
    currency: 'EUR',
    charge: '5',
    reason: 'Agreed.',
  });
  await expect(takeBack(ctx, reopenMonth(period), { reason: 'No.' })).rejects.toThrow('that is November 2026');
  await takeBack(ctx, reopenMonth('2026-11'), { reason: 'Too early.' });
  expect((await closeMonth(ctx, { period: '2026-11' })).invoices).toMatchObject([{ total: '9.00' }]);

  await ctx.db.execute(sql`update invoices set status = 'issued', number = 'INV-1', approved_total = total,
    issue_date = '2027-01-05', due_date = '2027-02-05' where period = '2026-11'`);
  await expect(takeBack(ctx, reopenMonth('2026-11'), { reason: 'No.' })).rejects.toThrow('INV-1 is issued');
  await expect(ctx.db.execute(sql`delete from netting_statements`)).rejects.toThrow();
});
