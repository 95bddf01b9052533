import { rawSql } from '@/db/client';
import type { Context } from '@/lib/core/auth/actor';
import { caseList } from '@/lib/clearing/disputes/list-cases';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { positions } from '@/lib/settlement/books/positions';
import { addMonths, periodOf } from '@/lib/core/time/calendar';

export interface Figures {
  netting: object[];
  invoices: object[];
  disputes: object[];
}

/** What a release says of its books, which every later one must say too. */
export async function readFigures(ctx: Context): Promise<Figures> {
  const months = [-2, -1, 0].map((offset) => addMonths(periodOf(ctx.now()), offset));
  const netting = await Promise.all(months.map((period) => positions(ctx, { period })));
  const invoices = (await listInvoices(ctx)).map((invoice) => {
    const { id, partner, period, direction, kind, number, state, currency, subtotal, tax, total, balance } = invoice;
    return { id, partner, period, direction, kind, number, state, currency, subtotal, tax, total, balance };
  });
  const disputes = (await caseList(ctx).rows({ view: 'all' })).map((dispute) => {
    const { id, partner, subject, outcome, currency, sessions, amount, openAmount, owedAmount } = dispute;
    return { id, partner, subject, outcome, currency, sessions, amount, openAmount, owedAmount };
  });
  return { netting: netting.flat(), invoices, disputes };
}

export async function countRows({ db }: Context): Promise<Record<string, number>> {
  const sql = rawSql(db);
  const counts: Record<string, number> = {};
  for (const { name } of await sql`select tablename as name from pg_tables where schemaname = 'public' order by 1`) {
    [{ rows: counts[name] }] = await sql`select count(*)::int as rows from ${sql(name)}`;
  }
  return counts;
}
