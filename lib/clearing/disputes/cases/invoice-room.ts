import { and, eq, isNotNull, lt, or } from 'drizzle-orm';
import { disputeCases, type DisputeCase } from '@/db/schema/disputes';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { maySee, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isZero } from '@/lib/core/money/decimal';
import type { DisputableInvoice, InvoiceLedger } from './invoice-ledger';
import { caseMoney, caseNumber } from './wording';

export async function invoiceRoom(
  ctx: Context,
  ledger: InvoiceLedger,
  direction: Direction,
  invoiceId: number,
): Promise<DisputableInvoice> {
  const invoice = await ledger.find(ctx, direction, invoiceId);
  if (!invoice || !maySee(ctx.actor, invoice.partner)) throw new NotFound('There is no such invoice.');
  return invoice;
}

// An amount does not say which sessions it is for, so whoever opens the second case must say that it is for others.

export function overlapOnInvoice({ covered, currency }: DisputableInvoice): string | undefined {
  const amount = caseMoney({ currency, decimalPlaces: currencyPlaces(currency) }, covered);
  return isZero(covered) ? undefined : `Cases on its sessions already cover ${amount} of this invoice.`;
}

export async function overlapOnSessions(
  ctx: Context,
  month: Pick<DisputeCase, 'partner' | 'direction' | 'period'>,
): Promise<string | undefined> {
  const { partner, direction, period, invoiceId, status, owedAmount, amount } = disputeCases;
  const ofMonth = and(eq(partner, month.partner), eq(direction, month.direction), eq(period, month.period));
  const [other] = await ctx.db
    .select()
    .from(disputeCases)
    .where(and(ofMonth, isNotNull(invoiceId), or(eq(status, 'open'), lt(owedAmount, amount))));
  return (
    other && `${caseNumber(other.id)} already covers ${caseMoney(other, other.amount)} of invoice ${other.subject}.`
  );
}
