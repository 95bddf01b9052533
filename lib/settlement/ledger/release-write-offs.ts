import { and, desc, eq, gt } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { writeOffs } from '@/db/schema/ledger';
import { invoiceAllocations, invoiceBalances, invoices, type Invoice } from '@/db/schema/settlement';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isPositive, isZero, min, negate, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { dayOf } from '@/lib/core/time/calendar';
import { money } from '@/lib/settlement/books/wording';
import { loadPartnerLedger } from './partner-ledger';
import { reliefOf } from './relief';

/** What the open month will take off one of our invoices. */
export async function pendingRelief(db: Db, { id, partner, direction }: Invoice): Promise<Decimal> {
  if (direction !== 'inbound') return '0';
  const ledger = await loadPartnerLedger(db, partner);
  const bill = ledger.documents.bills.find((each) => each.id === id);
  return bill ? reliefOf(ledger, bill).pending : '0';
}

/** What is credited after it was written off was never paid, so it is not owed back: the write-off gives way. */
export async function releaseWriteOffs(tx: TxContext, partner: string): Promise<void> {
  const standing = await tx.db
    .select({ writeOff: writeOffs, invoice: invoices })
    .from(writeOffs)
    .innerJoin(invoices, eq(invoices.id, writeOffs.invoiceId))
    .where(and(eq(invoices.partner, partner), eq(writeOffs.status, 'approved'), gt(writeOffs.amount, '0')))
    .orderBy(desc(writeOffs.id));
  for (const { writeOff, invoice } of standing) {
    const [{ outstanding }] = await tx.db
      .select()
      .from(invoiceBalances)
      .where(eq(invoiceBalances.invoiceId, invoice.id));
    const exact = (amount: Decimal): Decimal => round(amount, currencyPlaces(invoice.currency));
    const part = exact(min(writeOff.amount, subtract(await pendingRelief(tx.db, invoice), outstanding)));
    if (!isPositive(part)) continue;
    const left = exact(subtract(writeOff.amount, part));
    await tx.db
      .insert(invoiceAllocations)
      .values({ invoiceId: invoice.id, kind: 'write-off', amount: negate(part), paidOn: dayOf(tx.now()) });
    await tx.db
      .update(writeOffs)
      .set(isZero(left) ? { status: 'reversed' } : { amount: left })
      .where(eq(writeOffs.id, writeOff.id));
    const step = `${money(part, invoice.currency)} of its write-off was reversed, as it is no longer owed`;
    await recordAudit(tx, {
      action: 'invoice.write-off.reversed',
      summary: `${invoice.number}: ${step}`,
      partner,
      subject: `invoice:${invoice.id}`,
      details: { step },
    });
  }
}
