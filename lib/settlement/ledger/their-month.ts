import { currencyPlaces } from '@/lib/core/money/currency';
import {
  add,
  compare,
  isPositive,
  max,
  min,
  multiply,
  negate,
  round,
  subtract,
  type Decimal,
} from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import {
  ownApproval,
  ownCredit,
  sumOf,
  unapproved,
  type Bill,
  type Change,
  type Documents,
  type StatementFigures,
} from './documents';

/** What we accepted of a partner's closed month, beside its documents for that month. Above zero, we owe. */
export interface TheirMonth {
  bills: Bill[];
  /** The part of the month's payable that invoices of earlier months took. */
  takenEarlier: Decimal;
  /** How much more can be approved. */
  room: Decimal;
  /** Accepted, and not yet on a document. */
  awaiting: Decimal;
  /** The difference that the tolerance let pass, as far as no later document has made it good. */
  tolerated: Decimal;
  /** Credited, with nothing in the figures behind it. */
  ownCredit: Decimal;
  /** Accepted, less all that the month's documents ask for. */
  unbilled: Decimal;
}

export function changesHeldIn(
  documents: Documents,
  period: Period,
  direction: Bill['direction'],
  file: string,
): Change[] {
  return documents.bills
    .filter((bill) => bill.direction === direction)
    .flatMap(({ changes }) => changes.filter((change) => change.period === period && change.fileCurrency === file));
}

/**
 * The changes in a month's payable that its own invoice leaves out, since earlier documents state them. A deduction
 * that no credit note states yet stays in, and then needs none.
 */
export function statedEarlier(documents: Documents, period: Period, file: string): Change[] {
  const isHeld = (change: Change): boolean => change.period === period && change.fileCurrency === file;
  const takers = documents.bills.filter((bill) => bill.direction === 'outbound' && bill.changes.some(isHeld));
  const isUncredited = (bill: Bill): boolean => {
    const deduction = negate(sumOf(bill.changes.filter(isHeld), ({ amount }) => amount));
    return isPositive(deduction) && compare(unapproved(bill), deduction) >= 0;
  };
  return takers.every(isUncredited) ? [] : changesHeldIn(documents, period, 'outbound', file);
}

/** At the rate of the statement whose figures hold them. */
export function payableTakenEarlier(
  documents: Documents,
  statement: Pick<StatementFigures, 'period' | 'currency' | 'payableRate' | 'payableCurrency'>,
): Decimal {
  const changes = changesHeldIn(documents, statement.period, 'outbound', statement.currency);
  const cleared = sumOf(changes, ({ charge, tax }) => add(charge, tax));
  return round(multiply(cleared, statement.payableRate ?? '0'), currencyPlaces(statement.payableCurrency));
}

/** `documents` are one partner's. */
export function theirMonth(documents: Documents, period: Period, currency: string): TheirMonth {
  const statements = documents.statements.filter((each) => each.period === period && each.payableCurrency === currency);
  const bills = documents.bills.filter(
    (bill) =>
      bill.direction === 'outbound' && bill.period === period && bill.currency === currency && bill.moveInId === null,
  );
  const takenEarlier = sumOf(statements, (statement) => payableTakenEarlier(documents, statement));
  const accepted = subtract(
    sumOf(statements, ({ payableAmount }) => payableAmount),
    takenEarlier,
  );
  const invoiced = sumOf(bills, (bill) => (bill.kind === 'invoice' ? ownApproval(bill) : '0'));
  const unnamed = sumOf(bills, (bill) => (bill.kind === 'credit' ? negate(ownApproval(bill)) : '0'));
  const credited = add(unnamed, sumOf(bills, ownCredit));
  const room = add(subtract(accepted, invoiced), credited);
  const passed = sumOf(bills, (bill) => bill.tolerated);
  const tolerated = isPositive(passed)
    ? max('0', min(passed, negate(room)))
    : min('0', max(passed, subtract(invoiced, accepted)));
  const gap = add(subtract(accepted, invoiced), tolerated);
  // A credit that made way for a new invoice, or that documents a month below zero, takes nothing off.
  const used = min(max('0', negate(gap)), credited);
  return {
    bills,
    takenEarlier,
    room,
    tolerated,
    // What was approved beyond the figures awaits nothing, and so breaks the equation.
    awaiting: max(add(gap, used), min('0', accepted)),
    ownCredit: subtract(credited, used),
    unbilled: subtract(add(gap, unnamed), sumOf(bills, unapproved)),
  };
}
