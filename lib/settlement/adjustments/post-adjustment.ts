import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { adjustments, type Adjustment } from '@/db/schema/settlement';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { add, compare, isDecimal, isZero, round, type Decimal } from '@/lib/core/money/decimal';
import { periodOf, periodSchema } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { percentageTax } from '@/lib/settlement/books/monthly-terms';
import { loadClosedPeriods, nextOpenPeriod, termsForCurrency } from '@/lib/settlement/books/periods';
import { money } from '@/lib/settlement/books/wording';

export const amountSchema = z.string().trim().refine(isDecimal, 'Give an amount such as 125.50, with no separators');

export const adjustmentSchema = z.object({
  partner: z.string().min(1, 'Choose a partner'),
  direction: z.enum(['inbound', 'outbound']),
  kind: z.enum(['manual', 'amendment', 'dispute', 'late-usage']),
  /** The month that it concerns. It counts there if that is open, else in the next open one. */
  period: periodSchema,
  currency: z.string().regex(/^[A-Z]{3}$/, 'Give a three-letter currency code'),
  charge: amountSchema,
  /** The agreement's percentage taxes, unless given. */
  tax: amountSchema.optional(),
  /** The volume that comes or goes with it. */
  bytes: amountSchema.optional(),
  onInvoice: amountSchema.optional(),
  origin: z.string().max(400).optional(),
  reason: z
    .string()
    .trim()
    .min(3, 'Say why in a few words: the partner reads this')
    .max(500, 'Use at most 500 characters'),
});

/** For commands that have checked who is asking. */
export async function postAdjustment(tx: TxContext, input: z.input<typeof adjustmentSchema>): Promise<Adjustment> {
  const { period: originPeriod, ...adjustment } = validate(adjustmentSchema, input);
  const { partner, currency, direction } = adjustment;
  await lockPartners(tx.db, [partner]);
  const terms = termsForCurrency(await findContract(tx.db, partner), direction, originPeriod, currency);
  if (!terms) {
    const message = `No agreement with ${partner} had its ${direction} roaming cleared in ${currency} by ${monthName(originPeriod)}.`;
    throw refusalAt('partner', message);
  }
  const places = terms.decimalPlaces;
  const exactly = (field: string, amount: Decimal): Decimal => {
    if (compare(round(amount, places), amount) === 0) return round(amount, places);
    const message = `The agreement's amounts have at most ${places} decimal places.`;
    throw refusalAt(field, message);
  };
  const charge = exactly('charge', adjustment.charge);
  const tax = exactly('tax', adjustment.tax ?? percentageTax(charge, terms[direction]?.taxes ?? [], places));
  if ([charge, tax, adjustment.bytes ?? '0'].every(isZero))
    throw new Refusal('The amount is zero.', { charge: 'The amount is zero' });

  const period = nextOpenPeriod(await loadClosedPeriods(tx.db), originPeriod);
  const [posted] = await tx.db
    .insert(adjustments)
    .values({ ...adjustment, period, originPeriod, charge, tax, createdAt: tx.now(), createdBy: tx.actor.name })
    .returning();
  const side = direction === 'inbound' ? 'receivable' : 'payable';
  await recordAudit(tx, {
    action: 'adjustment.post',
    summary: `Adjusted the ${side} of ${monthName(period)} by ${money(round(add(charge, tax), places), currency)}: ${posted.reason}`,
    partner,
    subject: `adjustment:${posted.id}`,
  });
  return posted;
}

const manualSchema = adjustmentSchema
  .omit({ kind: true, origin: true, tax: true, bytes: true, onInvoice: true })
  .extend({
    /** Whether the month was closed when the person decided, which settles where it counts. */
    shownClosed: z.boolean().optional(),
  });

/** It stands for good: a mistake is undone by the opposite adjustment. */
export async function postManualAdjustment(ctx: Context, input: z.input<typeof manualSchema>): Promise<Adjustment> {
  requireRole(ctx.actor, FINANCE);
  const { shownClosed, ...adjustment } = validate(manualSchema, input);
  if (adjustment.period > periodOf(ctx.now())) throw new Refusal(`${monthName(adjustment.period)} has not begun.`);
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [adjustment.partner]);
    if (shownClosed === false && (await loadClosedPeriods(tx.db)).has(adjustment.period)) {
      throw new Refusal(
        `${monthName(adjustment.period)} was closed while you were looking, so this would count in a later month. Reload the page before you decide.`,
      );
    }
    return postAdjustment(tx, { ...adjustment, kind: 'manual' });
  });
}
