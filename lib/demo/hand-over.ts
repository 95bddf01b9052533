import type { Context } from '@/lib/core/auth/actor';
import { addMonths, lastDay, periodOf } from '@/lib/core/time/calendar';
import { changeFinanceSettings, saveBankAccount } from '@/lib/settlement/books/finance-settings';
import { handOver } from '@/lib/settlement/journal/hand-over';

/** Comes before the invoices, which name our account for their currency. */
export async function seedFinanceSettings(ctx: Context): Promise<void> {
  await changeFinanceSettings(ctx, {
    toleranceAmount: '1.00',
    reminderDays: [7, 21, 45],
    accountNumbers: {
      ...{ Bank: '1010', 'Roaming receivables': '1210', 'Accrued revenue': '1250', 'Input tax': '1410' },
      ...{ 'Roaming payables': '2010', 'Accrued costs': '2050', 'Output tax': '2210' },
      ...{ 'Roaming revenue': '4100', 'Roaming costs': '5100', 'Bank fees': '6710', 'Exchange gain or loss': '7900' },
    },
    taxCodes: { sales: 'S1', purchases: 'P1' },
  });
  await saveBankAccount(ctx, { currency: 'EUR', iban: 'NL91ABNA0417164300', bic: 'DEMONL2A', number: '1020' });
}

export async function seedHandOver(ctx: Context): Promise<void> {
  await handOver(ctx, { through: lastDay(addMonths(periodOf(ctx.now()), -2)) });
}
