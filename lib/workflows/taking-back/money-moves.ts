import { sql } from 'drizzle-orm';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import type { Context } from '@/lib/core/auth/actor';
import { add, negate } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { nextOpenPeriod } from '@/lib/settlement/books/periods';
import { loadLedger, positionsIn } from '@/lib/settlement/books/positions';
import { sumMoves, type Move } from './figures';

const STORED_FIGURES = sql`
  select direction as figure, partner, to_char(day, 'YYYY-MM') as period, currency, sum(amount)::text as amount
  from daily_usage where currency <> '' group by 1, 2, 3, 4
  union all
  select 'drafted', partner, period, currency, sum(case kind when 'credit' then -total else total end)::text
  from invoices where status <> 'issued' group by 2, 3, 4
  union all
  select 'unpaid', partner, period, currency, sum(outstanding)::text
  from invoice_balances join invoices on id = invoice_id group by 2, 3, 4
  union all
  select 'banked', null, null, currency, sum(amount)::text from bank_entries where batch_id is null group by 4`;

/** The months in which something can move: the open ones, and the one that can be opened again. */
export async function monthsInPlay(ctx: Context): Promise<Period[]> {
  const { closed } = await loadLedger(ctx);
  const used = await ctx.db.execute<{ period: Period }>(
    sql`select period from clearing_files where role = 'bill' and period is not null union select period from adjustments`,
  );
  const open = [...used.map(({ period }) => period), ...closed].map((period) => nextOpenPeriod(closed, period));
  return [...new Set([...open, ...[...closed].sort().slice(-1)])];
}

export async function readFigures(ctx: Context, months: Period[]): Promise<Move[]> {
  const figures = [...(await ctx.db.execute<Move>(STORED_FIGURES))];
  const ledger = await loadLedger(ctx);
  for (const month of months) {
    for (const position of await positionsIn(ctx, ledger, month)) {
      const { partner, period, currency, receivable, payable } = position;
      const amounts = { receivable, payable, disputed: add(position.disputedReceivable, position.disputedPayable) };
      for (const figure of ['receivable', 'payable', 'disputed'] as const)
        figures.push({ figure, partner, period, currency, amount: amounts[figure] });
    }
  }
  for (const { partner, period, currency, charge, tax } of await proposedLateUsage(ctx))
    figures.push({ figure: 'proposed', partner, period, currency, amount: add(charge, tax) });
  return figures;
}

export const movesBetween = (before: Move[], after: Move[]): Move[] =>
  sumMoves([...after, ...before.map((figure) => ({ ...figure, amount: negate(figure.amount) }))]);
