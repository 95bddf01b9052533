import type { DisputeCase } from '@/db/schema/disputes';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Context, TxContext } from '@/lib/core/auth/actor';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Day, Period } from '@/lib/core/time/calendar';

export interface DisputableInvoice {
  id: number;
  direction: Direction;
  partner: string;
  number: string;
  period: Period;
  issuedOn: Day;
  currency: string;
  /** What can still be disputed: not what is credited, decided, or covered by a case on sessions. */
  total: Decimal;
  /** The part of a partner's invoice that is beyond what we accepted, and so is not in our books. */
  unbooked: Decimal;
  /** The part of the invoice that cases on its sessions cover. */
  covered: Decimal;
}

/** What a case needs of invoices, which come later in the import order. lib/settlement/ledger/invoice-ledger.ts is the one. */
export interface InvoiceLedger {
  find: (ctx: Context, direction: Direction, invoiceId: number) => Promise<DisputableInvoice | undefined>;
  /** Changes what is owed for the invoice's month by an amount in the invoice's currency, tax included. */
  adjust: (tx: TxContext, dispute: DisputeCase, change: Decimal) => Promise<void>;
  /** Takes what a case has changed in a closed month to that month's invoices. */
  follow: (tx: TxContext, dispute: DisputeCase) => Promise<void>;
}
