import { and, eq } from 'drizzle-orm';
import { disputeCases } from '@/db/schema/disputes';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { maySee, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { max, subtract, sum } from '@/lib/core/money/decimal';
import type { DisputableInvoice, InvoiceLedger } from './invoice-ledger';

/** An invoice less what earlier cases have decided, which cannot be disputed a second time. */
export async function invoiceRoom(
  ctx: Context,
  ledger: InvoiceLedger,
  direction: Direction,
  invoiceId: number,
): Promise<DisputableInvoice> {
  const invoice = await ledger.find(ctx, direction, invoiceId);
  if (!invoice || !maySee(ctx.actor, invoice.partner)) throw new NotFound('There is no such invoice.');
  const closed = await ctx.db
    .select({ amount: disputeCases.amount })
    .from(disputeCases)
    .where(
      and(
        eq(disputeCases.direction, direction),
        eq(disputeCases.invoiceId, invoiceId),
        eq(disputeCases.status, 'closed'),
      ),
    );
  const decided = sum(closed.map(({ amount }) => amount));
  return {
    ...invoice,
    total: max('0', subtract(invoice.total, decided)),
    unbooked: max('0', subtract(invoice.unbooked, decided)),
  };
}
