import type { Invoice } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, compare, max, min, negate, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { money } from '@/lib/settlement/books/wording';
import { stillAsked, stillBilled, type Change } from '@/lib/settlement/ledger/documents';
import { untakenOf } from '@/lib/settlement/ledger/late-changes';
import { loadPartnerLedger, type PartnerLedger } from '@/lib/settlement/ledger/partner-ledger';
import { changeFor, partOf } from '@/lib/settlement/ledger/plan-changes';
import { reliefOf, type Relief } from '@/lib/settlement/ledger/relief';

// Our credit note first documents what disputes and later changes have taken off its invoice, and takes only the rest.

export interface CreditRelief {
  /** The part of the credit note that documents an outcome. */
  documents: Decimal;
  /** It gives more than that, and more than an open case asks for. */
  isBeyond: boolean;
  link?: Change;
  /** Why it would relieve the partner twice. */
  obstacle?: string;
}

type Credit = Pick<Invoice, 'creditsInvoiceId' | 'total' | 'inAddition' | 'documents' | 'currency'>;

export function creditRelief(credit: Credit, ledger: PartnerLedger): CreditRelief {
  const bill = ledger.documents.bills.find(({ id }) => id === credit.creditsInvoiceId)!;
  const { pending, open, invoiced } = reliefOf(ledger, bill);
  const exact = (amount: Decimal): Decimal => round(amount, currencyPlaces(credit.currency));
  const figure = (amount: Decimal): string => money(exact(amount), credit.currency);
  const documents = exact(credit.inAddition ? '0' : min(credit.total, pending));
  const room = max('0', subtract(stillBilled(bill), add(invoiced, subtract(pending, documents))));
  const isBeyond = compare(credit.total, add(documents, stillAsked(bill))) > 0;
  const obstacles = [
    compare(documents, credit.documents ?? '0') < 0 &&
      `It was drafted to document ${figure(credit.documents!)} of a dispute or a later change, and only ${figure(documents)} still waits for a document.`,
    !credit.inAddition &&
      isBeyond &&
      compare(invoiced, '0') > 0 &&
      `A later invoice has already taken ${figure(invoiced)} off ${bill.number}, for a dispute or a later change.`,
    compare(credit.total, room) > 0 &&
      `After disputes and later changes, ${figure(room)} of ${bill.number} is left to credit.`,
  ];
  const isLinked = open && compare(documents, '0') > 0;
  return {
    documents,
    isBeyond,
    link: isLinked
      ? changeFor(bill, open, partOf(open, untakenOf(ledger.documents, open), negate(documents)), '0')
      : undefined,
    obstacle: obstacles.find((each) => each !== false),
  };
}

/** Only our own issued invoices have one. */
export async function findRelief(
  ctx: Context,
  { id, partner, direction, kind, status }: Invoice,
): Promise<Relief | undefined> {
  requireRole(ctx.actor, STAFF);
  if (direction !== 'inbound' || kind !== 'invoice' || status !== 'issued') return undefined;
  const ledger = await loadPartnerLedger(ctx.db, partner);
  return reliefOf(
    ledger,
    ledger.documents.bills.find((bill) => bill.id === id)!,
  );
}
