import { and, eq, gt, inArray, ne, or, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { paymentOrders } from '@/db/schema/payments';
import {
  adjustments,
  closedFigures,
  closedPeriods,
  invoices,
  lateChanges,
  nettingStatements,
  supersededStatements,
} from '@/db/schema/settlement';
import { changingWhatStands } from '@/db/taking-back';
import { STAFF, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { forgetNotices, notify } from '@/lib/core/notifications/notify';
import { counted } from '@/lib/core/text/wording';
import { periodSchema, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { loadClosedPeriods, nextOpenPeriod } from '@/lib/settlement/books/periods';
import { invoiceTitle } from '@/lib/settlement/invoices/documents/invoice';
import { auditInvoice } from '@/lib/settlement/invoices/lock-invoice';
import { loadArchivedMonths } from '@/lib/usage/rating/archived-months';
import type { Act } from './take-back';
import { disputeChanges, invoiceChanges } from '@/db/schema/ledger';
import { accrualKeys, reverseHandedOver } from '@/lib/settlement/ledger/handed-over';

/** Leaves the month as if it had never been closed. The summaries that were sent stand. */
export function reopenMonth(input: unknown): Act {
  return {
    roles: STAFF,
    async run(tx) {
      const period = validate(periodSchema, input);
      const obstacle = await whyNotReopened(tx.db, period);
      if (obstacle) throw new Refusal(`${monthName(period)} cannot be reopened. ${obstacle}`);
      const drafts = await tx.db
        .delete(invoices)
        .where(and(eq(invoices.period, period), or(eq(invoices.direction, 'inbound'), invoices.selfBilled)))
        .returning();
      for (const draft of drafts) {
        await auditInvoice(tx, draft, 'discard', 'discarded when the month was reopened');
        await forgetNotices(tx.db, `/invoices/${draft.id}`);
      }
      const partners = await changingWhatStands(tx.db, () => unfreeze(tx, period));
      for (const partner of new Set(partners)) {
        await notify(tx, {
          partner,
          title: `${monthName(period)} is open again`,
          detail: 'Its netting statement is superseded. A new one follows when the month is closed.',
          href: `/portal/netting?period=${period}`,
        });
      }
      return {
        action: 'month.reopen',
        summary: `Reopened ${monthName(period)}.`,
        subject: `period:${period}`,
        notes: [
          `It discards ${counted(drafts.length, 'draft invoice')}, and supersedes ${counted(partners.length, 'netting statement')}.`,
          'The partners are told. Closing again sends a further X4 only where the sums have changed.',
        ],
      };
    },
  };
}

export async function whyNotReopened(db: Db, period: Period): Promise<string | undefined> {
  const closed = [...(await loadClosedPeriods(db))].sort();
  if (!closed.includes(period)) return 'It is not closed.';
  if (closed.at(-1) !== period) return `Only the latest closed month can be, and that is ${monthName(closed.at(-1)!)}.`;
  if ((await loadArchivedMonths(db)).has(period)) return 'It is archived.';
  const [issued] = await db
    .select()
    .from(invoices)
    .where(and(eq(invoices.period, period), eq(invoices.status, 'issued')))
    .limit(1);
  if (issued) {
    const state = issued.direction === 'inbound' ? 'issued' : 'approved';
    return `${invoiceTitle(issued)} is ${state}. A change now counts in the next open month.`;
  }
  const ordered = and(eq(paymentOrders.period, period), ne(paymentOrders.status, 'cancelled'));
  return (await db.$count(paymentOrders, ordered)) > 0 ? 'A payment has been ordered for it.' : undefined;
}

/** Returns the partner of each statement. */
async function unfreeze(tx: TxContext, period: Period): Promise<string[]> {
  const statements = await tx.db.delete(nettingStatements).where(eq(nettingStatements.period, period)).returning();
  await tx.db.delete(closedFigures).where(eq(closedFigures.period, period));
  await tx.db.delete(disputeChanges).where(eq(disputeChanges.period, period));
  await tx.db.execute(
    sql`delete from closed_files using clearing_files f where f.id = file_id and f.period = ${period}`,
  );
  const accruals = statements.flatMap(({ partner, paymentCurrency, payableCurrency }) => [
    ...accrualKeys({ partner, period, direction: 'inbound', currency: paymentCurrency }),
    ...accrualKeys({ partner, period, direction: 'outbound', currency: payableCurrency }),
  ]);
  await reverseHandedOver(tx.db, accruals);
  await tx.db.delete(lateChanges).where(eq(lateChanges.period, period));
  const [{ closedAt }] = await tx.db.delete(closedPeriods).where(eq(closedPeriods.period, period)).returning();
  const superseded = { closedAt, supersededAt: tx.now(), supersededBy: tx.actor.name };
  for (const statement of statements) await tx.db.insert(supersededStatements).values({ ...statement, ...superseded });

  // The corrections and the deals' adjustments that its close stored are derived again, and what passed it by comes back to it.
  await tx.db
    .delete(adjustments)
    .where(and(eq(adjustments.period, period), inArray(adjustments.kind, ['correction', 'deal'])));
  const closed = await loadClosedPeriods(tx.db);
  const feeding = [period, ...closed].filter((month) => nextOpenPeriod(closed, month) === period);
  await tx.db
    .update(adjustments)
    .set({ period })
    .where(and(gt(adjustments.period, period), inArray(sql`origin_period`, feeding)));
  const feedingInvoices = tx.db.select({ id: invoices.id }).from(invoices).where(inArray(invoices.period, feeding));
  await tx.db
    .update(invoiceChanges)
    .set({ period })
    .where(and(gt(invoiceChanges.period, period), inArray(invoiceChanges.invoiceId, feedingInvoices)));
  return statements.map(({ partner }) => partner);
}
