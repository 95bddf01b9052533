import { readFileSync } from 'node:fs';
import { closedPeriods, invoices } from '@/db/schema/settlement';
import { createTestDatabase } from '@/db/testing/database';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import type { Context } from '@/lib/core/auth/actor';
import { subtract, type Decimal } from '@/lib/core/money/decimal';
import { importStatement, type ImportedStatement } from '../import-statement';
import { loadItems } from '@/lib/settlement/ledger/open-items';
import type { Statement, StatementEntry } from '@/lib/settlement/payments/read/statement';

type NewInvoice = Partial<typeof invoices.$inferInsert>;

export interface Books extends Awaited<ReturnType<typeof createTestDatabase>> {
  finance: Context;
  ours: (number: string, total: Decimal, more?: NewInvoice) => Promise<number>;
  theirs: (number: string, total: Decimal, more?: NewInvoice) => Promise<number>;
  bank: (entries: Partial<StatementEntry>[], more?: Partial<Statement>) => Promise<ImportedStatement>;
  /** By invoice number; above zero, the partner owes us. */
  balances: () => Promise<Record<string, Decimal>>;
}

/** For tests: the worked month's partners, October closed, and invoices with DEUNOR in EUR. */
export async function openBooks(): Promise<Books> {
  const t = await createTestDatabase();
  const finance = t.ctx('finance', null, '2026-11-20T09:00:00Z');
  await importSetup(t.ctx(), JSON.parse(readFileSync('e2e/fixtures/month/setup.json', 'utf8')));
  await t.db.insert(closedPeriods).values({ period: '2026-10', closedAt: finance.now(), closedBy: 'Test' });
  const issue = async (number: string, total: Decimal, more: NewInvoice = {}): Promise<number> => {
    const tax = more.tax ?? '0';
    const [{ id }] = await t.db
      .insert(invoices)
      .values({
        ...{ partner: 'DEUNOR', period: '2026-10', direction: 'inbound', kind: 'invoice', status: 'issued' },
        ...{ number, currency: 'EUR', subtotal: subtract(total, tax), tax, total, approvedTotal: total },
        ...{ issueDate: '2026-11-03', dueDate: '2026-12-03', createdAt: finance.now() },
        ...more,
      })
      .returning();
    return id;
  };
  const entry = { date: '2026-11-18', amount: '0', currency: 'EUR', reference: '' };
  return {
    ...t,
    finance,
    ours: issue,
    theirs: (number, total, more) => issue(number, total, { direction: 'outbound', ...more }),
    bank: (entries, more) =>
      importStatement(
        finance,
        {
          kind: 'camt.053',
          account: 'ACCOUNT1',
          warnings: [],
          entries: entries.map((given) => ({ ...entry, ...given })),
          ...more,
        },
        'statement.xml',
      ),
    balances: async () =>
      Object.fromEntries((await loadItems(t.db)).map(({ number, balance }) => [number, subtract(balance, '0')])),
  };
}
