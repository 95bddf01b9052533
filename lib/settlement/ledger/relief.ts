import { and, desc, eq, isNotNull, or } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { disputeCases, type DisputeCase } from '@/db/schema/disputes';
import { compare, max, negate, type Decimal } from '@/lib/core/money/decimal';
import { notOwedIn, sumOf, type Bill } from './documents';
import type { LateChange } from './late-changes';
import type { PartnerLedger } from './partner-ledger';
import { concerns, reliefOn } from './plan-changes';

/** What has been taken off one of our invoices since its month was closed, in its currency. */
export interface Relief {
  /** Waits in the open month, whose invoice takes it off unless a credit note does so first. */
  pending: Decimal;
  open?: LateChange;
  /** Taken off by the invoices of later months. */
  invoiced: Decimal;
  /** In all, however it is documented. */
  given: Decimal;
}

export function reliefOf({ documents, lateChanges }: PartnerLedger, bill: Bill): Relief {
  const own = lateChanges.filter((late) => concerns(bill, late));
  const open = own.find(({ isFrozen }) => !isFrozen);
  const frozen = own.filter(({ isFrozen }) => isFrozen);
  return {
    open,
    pending: max('0', reliefOn(documents, open ? [open] : [])),
    invoiced: max('0', reliefOn(documents, frozen)),
    given: max('0', negate(sumOf(own, ({ whole }) => whole.amount))),
  };
}

/** The cases on an invoice, and on its month's sessions. The latest first. */
export function loadCasesOf(
  db: Db,
  bill: Pick<Bill, 'id' | 'partner' | 'direction' | 'period'>,
): Promise<DisputeCase[]> {
  const { id, partner, direction, period, invoiceId, fileId } = disputeCases;
  const ofMonth = and(isNotNull(fileId), eq(direction, bill.direction), eq(period, bill.period));
  return db
    .select()
    .from(disputeCases)
    .where(and(eq(partner, bill.partner), or(eq(invoiceId, bill.id), ofMonth)))
    .orderBy(desc(id));
}

/** The case that a credit note is most likely about. */
export function caseBehind(cases: DisputeCase[]): DisputeCase | undefined {
  const lowering = cases.filter((dispute) => compare(notOwedIn(dispute), '0') > 0);
  return lowering.find(({ invoiceId }) => invoiceId !== null) ?? lowering[0];
}
