import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { lockPartners } from '@/db/locks';
import { invoiceChanges, invoiceMarks } from '@/db/schema/ledger';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, compare, isZero, round } from '@/lib/core/money/decimal';
import { dayOf } from '@/lib/core/time/calendar';
import { money } from '@/lib/settlement/books/wording';
import { rebookAccruals } from './handed-over';
import { type Bill, type Change, type Documents } from './documents';
import { limitRelief } from './limit-relief';
import { loadPartnerLedger } from './partner-ledger';
import { planChanges } from './plan-changes';
import { releaseWriteOffs } from './release-write-offs';

/** Completes "<the invoice> ...". */
export function describeChange({ currency }: Bill, { approved, amount }: Change): string {
  const figure = (value: string): string => money(round(abs(value), currencyPlaces(currency)), currency);
  if (!isZero(approved)) return `is approved for ${figure(approved)} ${compare(approved, '0') > 0 ? 'more' : 'less'}`;
  if (isZero(amount)) return 'stays as it is';
  return `has ${figure(amount)} ${compare(amount, '0') < 0 ? 'more' : 'less'} of its credit notes linked to a later change`;
}

/** The caller holds the partner's lock. */
export async function storeChanges(tx: TxContext, { bills }: Documents, changes: Change[]): Promise<void> {
  for (const { id: _id, ...change } of changes) {
    const bill = bills.find(({ id }) => id === change.invoiceId)!;
    const places = currencyPlaces(bill.currency);
    await tx.db.insert(invoiceChanges).values({
      ...{ ...change, amount: round(change.amount, places), approved: round(change.approved, places) },
      ...{ madeOn: dayOf(tx.now()), madeBy: tx.actor.name },
    });
    if (bill.direction === 'outbound')
      await rebookAccruals(
        tx.db,
        { ...bill, period: change.period ?? bill.period },
        change.period ? 'both' : 'reversal',
      );
    const step = describeChange(bill, change);
    await recordAudit(tx, {
      action: 'invoice.change',
      summary: `${bill.number} ${step}. ${change.reason}.`,
      partner: bill.partner,
      subject: `invoice:${bill.id}`,
      details: { step: `it ${step}`, comment: change.reason },
    });
  }
}

/** Brings a partner's invoices into line with its months. The caller holds the partner's lock. */
export async function followLateChanges(tx: TxContext, partner: string, caseId: number | null = null): Promise<void> {
  let ledger = await loadPartnerLedger(tx.db, partner);
  if (await limitRelief(tx, ledger)) ledger = await loadPartnerLedger(tx.db, partner);
  await tx.db.delete(invoiceMarks).where(eq(invoiceMarks.partner, partner));
  const changes = planChanges(ledger.documents, ledger.lateChanges).map((change) => ({ ...change, caseId }));
  await storeChanges(tx, ledger.documents, changes);
  await releaseWriteOffs(tx, partner);
}

export async function markedPartners(db: Db): Promise<string[]> {
  const marks = await db.selectDistinct({ partner: invoiceMarks.partner }).from(invoiceMarks);
  return marks.map(({ partner }) => partner).sort();
}

export async function followMarkedPartners(ctx: Context): Promise<void> {
  requireRole(ctx.actor, STAFF);
  for (const partner of await markedPartners(ctx.db)) {
    await inTransaction(ctx, async (tx) => {
      await lockPartners(tx.db, [partner]);
      await followLateChanges(tx, partner);
    });
  }
}
