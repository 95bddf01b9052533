import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { nettingStatements } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import {
  add,
  allocate,
  compare,
  divide,
  isZero,
  max,
  min,
  multiply,
  negate,
  subtract,
  type Decimal,
} from '@/lib/core/money/decimal';
import { dayOf, lastDay } from '@/lib/core/time/calendar';
import { convertSide } from '@/lib/settlement/books/convert';
import type { TaxCase } from '@/lib/settlement/books/finance-settings';
import type { Position } from '@/lib/settlement/books/position';
import {
  ownApproval,
  signedTotal,
  sumOf,
  type Bill,
  type Documents,
  type InvoiceFigures,
  type StatementFigures,
} from '@/lib/settlement/ledger/documents';
import { theirMonth } from '@/lib/settlement/ledger/their-month';
import { fromOurSide } from '@/lib/settlement/ledger/open-items';
import { accrualKeys, type AccruedMonth } from '@/lib/settlement/ledger/handed-over';
import { CONTROL, RESULT, type Basis, type Draft, type DraftPosting } from './draft';

const basisOf = ({ issueDate, createdAt, currency }: Bill): Basis => ({ day: issueDate ?? dayOf(createdAt), currency });

/** An invoice keeps the rate of its day, for all that follows on it. `amount` is from our side. */
export function onInvoice(bill: Bill, amount: Decimal): DraftPosting {
  return { account: CONTROL[bill.direction], amount, item: `invoice:${bill.id}`, basis: basisOf(bill) };
}

function taxCaseOf({ direction, tax, reverseCharge }: InvoiceFigures): TaxCase {
  if (direction === 'outbound') return isZero(tax) ? 'untaxedPurchases' : 'purchases';
  return reverseCharge ? 'reverseCharge' : isZero(tax) ? 'untaxedSales' : 'sales';
}

/** More is owed on a bill, split as the document splits its total. */
function owing(bill: Bill, document: InvoiceFigures, amount: Decimal): Omit<Draft, 'key' | 'description'> {
  const { direction, partner, currency } = bill;
  const total = fromOurSide(direction, amount);
  const [net, tax] = allocate(negate(total), [document.subtotal, document.tax], currencyPlaces(currency));
  return {
    ...{ partner, currency, invoiceId: document.id, reference: document.number ?? '', basis: basisOf(bill) },
    ...{ rest: RESULT[direction], taxCase: taxCaseOf(document) },
    postings: [
      onInvoice(bill, total),
      { account: RESULT[direction], amount: net },
      { account: direction === 'inbound' ? 'Output tax' : 'Input tax', amount: tax },
    ],
  };
}

/** The earlier system has booked its revenue or cost, and its tax. */
function draftOpening(bill: Bill): Draft {
  const { id, partner, currency, direction, period } = bill;
  const amount = fromOurSide(direction, signedTotal(bill));
  return {
    ...{ key: `invoice:${id}`, partner, currency, invoiceId: id, reference: bill.number ?? '', basis: basisOf(bill) },
    description: `Brought in from ${period}`,
    rest: 'Opening balances',
    postings: [onInvoice(bill, amount), { account: 'Opening balances', amount: negate(amount) }],
  };
}

export function draftBill(bill: Bill): Draft[] {
  const whose = bill.direction === 'inbound' ? 'Our' : 'Their';
  const stating = (document: InvoiceFigures): Draft => ({
    ...owing(bill, document, signedTotal({ kind: document.kind, total: document.approvedTotal ?? '0' })),
    key: `invoice:${document.id}`,
    description: `${whose} ${document.kind === 'credit' ? 'credit note' : 'invoice'} for ${document.period}`,
  });
  return [
    bill.moveInId === null ? stating(bill) : draftOpening(bill),
    ...bill.credits.map(stating),
    ...bill.changes.map(({ id, approved }) => ({
      ...owing(bill, bill, approved),
      key: `change:${id}`,
      description: `${compare(approved, '0') > 0 ? 'More' : 'Less'} approved for ${bill.period}`,
    })),
  ];
}

/** What the month owes beyond what earlier invoices took, and how much of that its own documents have covered. */
function accrued(
  documents: Documents,
  month: AccruedMonth,
  statements: StatementFigures[],
): [whole: Decimal, covered: Decimal] {
  const { period, direction, currency } = month;
  const bills = documents.bills.filter(
    (bill) =>
      bill.period === period && bill.direction === direction && bill.currency === currency && bill.moveInId === null,
  );
  if (direction === 'inbound')
    return [
      sumOf(statements, (each) => subtract(each.receivableAmount, each.documentedReceivable)),
      sumOf(bills, ownApproval),
    ];
  const { takenEarlier, awaiting } = theirMonth(documents, period, currency);
  const whole = subtract(
    sumOf(statements, ({ payableAmount }) => payableAmount),
    takenEarlier,
  );
  return [whole, max(min('0', whole), min(max('0', whole), subtract(whole, awaiting)))];
}

/** Without tax, on the month's last day and at its rate. Each is reversed as its invoice is booked. */
export async function draftAccruals(
  db: Db,
  documentsOf: (partner: string) => Documents,
  statements: StatementFigures[],
): Promise<Draft[]> {
  const rows = await db
    .select({ id: nettingStatements.id, position: nettingStatements.position })
    .from(nettingStatements)
    .where(sql`id = any(${`{${statements.map(({ id }) => id)}}`}::text::int[])`);
  const positions = new Map<number, Position>(rows.map(({ id, position }) => [id, position]));
  return DIRECTIONS.flatMap((direction) => {
    const isOurs = direction === 'inbound';
    const currencyOf = (each: StatementFigures): string => (isOurs ? each.paymentCurrency : each.payableCurrency);
    return groupsOf(statements, (each) => each.partner + each.period + currencyOf(each)).flatMap((same) => {
      const [{ partner, period }] = same;
      const month = { partner, period, direction, currency: currencyOf(same[0]) };
      const { currency } = month;
      const sides = same.map((each) =>
        convertSide(positions.get(each.id)![direction], (isOurs ? each.rate : each.payableRate) ?? '0', currency),
      );
      const [net, tax] = [sumOf(sides, ({ subtotal }) => subtotal), sumOf(sides, (side) => side.tax)];
      const withoutTax = (amount: Decimal): Decimal =>
        isZero(add(net, tax)) ? amount : divide(multiply(amount, net), add(net, tax), currencyPlaces(currency));
      const [whole, covered] = accrued(documentsOf(partner), month, same).map(withoutTax);
      const keys = accrualKeys(month);
      const what = isOurs ? 'revenue' : 'costs';
      return [whole, negate(covered)].map((owed, place): Draft => {
        const amount = fromOurSide(direction, owed);
        return {
          ...{
            key: keys[place],
            partner,
            currency,
            basis: { day: lastDay(period), currency },
            rest: RESULT[direction],
          },
          reference: `ACCRUAL-${period}-${partner}`,
          description: place === 0 ? `Accrued ${what} for ${period}` : `Accrued ${what} for ${period} reversed`,
          postings: [
            { account: `Accrued ${what}`, amount, item: keys[0] },
            { account: RESULT[direction], amount: negate(amount) },
          ],
        };
      });
    });
  });
}
