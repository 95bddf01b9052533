import { currencyPlaces } from '@/lib/core/money/currency';
import {
  abs,
  add,
  allocate,
  compare,
  divide,
  isPositive,
  isZero,
  max,
  min,
  multiply,
  negate,
  round,
  subtract,
  type Decimal,
} from '@/lib/core/money/decimal';
import { monthName } from '@/lib/core/time/names';
import {
  approvedNow,
  lateChangesOf,
  notOwedIn,
  ownCredit,
  stillBilled,
  sumOf,
  unapproved,
  type Bill,
  type Change,
  type Documents,
} from './documents';
import { clearedSum, takenOf, untakenOf, type LateChange, type Sums } from './late-changes';
import { theirMonth } from './their-month';

// Where a change to a closed month is documented. Netting has it in a later month either way.

const NOTHING: Sums = { charge: '0', tax: '0', amount: '0' };

/** Two conversions of one sum can differ by this much. */
export const roundingOf = ({ rate, currency }: LateChange): Decimal =>
  compare(rate, '1') === 0 ? '0' : divide('2', String(10 ** currencyPlaces(currency)), currencyPlaces(currency));

/** The charge and tax behind a part of an amount. */
export function partOf(late: LateChange, sums: Sums, amount: Decimal): Sums {
  if (compare(abs(subtract(amount, sums.amount)), roundingOf(late)) <= 0) return { ...sums, amount };
  const cleared = divide(multiply(clearedSum(sums), amount), sums.amount, late.places);
  const [charge, tax] = allocate(cleared, [sums.charge, sums.tax], late.places);
  return { charge, tax, amount };
}

export function changeFor(bill: Pick<Bill, 'id'>, late: LateChange, sums: Sums, approved: Decimal): Change {
  return {
    ...{ invoiceId: bill.id, period: late.period, fileCurrency: late.fileCurrency, ...sums, approved },
    ...{ creditNoteId: null, caseId: null },
    reason: `Changed after the close, and netted in ${monthName(late.period)}`,
  };
}

export function ownChange(bill: Pick<Bill, 'id'>, approved: Decimal, reason: string): Change {
  const figures = { period: null, fileCurrency: null, ...NOTHING };
  return { invoiceId: bill.id, ...figures, approved, creditNoteId: null, caseId: null, reason };
}

const invoicesOf = (documents: Documents, late: LateChange): Bill[] =>
  documents.bills.filter(
    (bill) =>
      bill.kind === 'invoice' &&
      bill.direction === late.direction &&
      bill.moveInId === null &&
      bill.period === late.origin &&
      bill.currency === late.currency &&
      (bill.fileCurrency ?? late.fileCurrency) === late.fileCurrency,
  );

/** What the month's invoices should take of a change. */
interface Wanted {
  sums: Sums;
  mayLower: boolean;
  /** The later month's invoice has taken off just what they had. */
  isNetted?: boolean;
}

function wanted(documents: Documents, late: LateChange): Wanted {
  const untaken = untakenOf(documents, late);
  const holder = documents.statements.find(
    ({ period, currency }) => period === late.period && currency === late.fileCurrency,
  );
  const month = holder && theirMonth(documents, holder.period, holder.payableCurrency);
  if (!holder?.payableRate || !month?.bills.length) return { sums: untaken, mayLower: true };

  // The later month is invoiced too, and a partner may bill or credit a change there instead.
  const places = currencyPlaces(late.currency);
  const unbilled = divide(multiply(month.unbilled, late.rate), holder.payableRate, places);
  const taken = takenOf(documents, late);
  const givenBack = { charge: negate(taken.charge), tax: negate(taken.tax), amount: negate(taken.amount) };
  if (isPositive(givenBack.amount) && compare(abs(subtract(unbilled, givenBack.amount)), roundingOf(late)) <= 0)
    return { sums: givenBack, mayLower: false, isNetted: true };
  const sign = compare(unbilled, '0');
  const sums = [untaken, givenBack].find(({ amount }) => sign !== 0 && compare(amount, '0') === sign);
  if (!sums || (sums !== untaken && compare(abs(unbilled), roundingOf(late)) <= 0))
    return { sums: NOTHING, mayLower: false };
  const isWhole = compare(add(abs(unbilled), roundingOf(late)), abs(sums.amount)) >= 0;
  return { sums: isWhole ? sums : partOf(late, sums, unbilled), mayLower: sums === untaken };
}

/** What the partner still bills and could be approved: not what a dispute on the invoice has taken off. */
function approvable(documents: Documents, bill: Bill, all: LateChange[]): Decimal {
  const won = sumOf(bill.cases, (each) => (each.status === 'open' ? '0' : notOwedIn(each)));
  const onLaterInvoices = sumOf(all, (late) =>
    concerns(bill, late) ? max('0', negate(max(late.ofInvoiceCases, untakenOf(documents, late).amount))) : '0',
  );
  const credited = sumOf(bill.credits, ({ total }) => total);
  return max('0', subtract(unapproved(bill), max('0', subtract(won, add(onLaterInvoices, credited)))));
}

/** A late file can prove to be the difference that the tolerance let pass. It is then not paid a second time. */
function explainTolerated(documents: Documents, late: LateChange, bill: Bill): Change | undefined {
  if (!isPositive(bill.tolerated)) return undefined;
  const { amount } = wanted(documents, late).sums;
  const most = min(theirMonth(documents, bill.period, bill.currency).tolerated, approvedNow(bill));
  if (!isPositive(amount) || compare(amount, most) > 0 || !isZero(unapproved(bill))) return undefined;
  return ownChange(bill, negate(amount), 'A later change explains the difference within the tolerance');
}

function followOnTheirs(documents: Documents, late: LateChange, bill: Bill, all: LateChange[]): Change | undefined {
  const { sums, mayLower, isNetted } = wanted(documents, late);
  if (isZero(sums.amount)) return undefined;
  let approved = '0';
  let linked: Decimal;
  if (isPositive(sums.amount)) {
    const rest = isNetted ? unapproved(bill) : approvable(documents, bill, all);
    const fills = compare(rest, add(sums.amount, roundingOf(late))) <= 0;
    approved = fills ? rest : sums.amount;
    const linkedBefore = sumOf(lateChangesOf(bill), (change) => subtract(change.approved, change.amount));
    linked = max('0', min(subtract(sums.amount, approved), linkedBefore));
  } else {
    // A credit note that came first has taken it off already.
    const credit = max('0', theirMonth(documents, bill.period, bill.currency).ownCredit);
    linked = negate(min(abs(sums.amount), credit));
    if (mayLower) approved = max(subtract(sums.amount, linked), negate(approvedNow(bill)));
  }
  const part = partOf(late, sums, add(approved, linked));
  return isZero(part.amount) || isZero(clearedSum(part)) ? undefined : changeFor(bill, late, part, approved);
}

/** What later months take off our invoice, as far as none of its credit notes documents it. */
export function reliefOn(documents: Documents, lateChanges: LateChange[]): Decimal {
  return negate(sumOf(lateChanges, (late) => untakenOf(documents, late).amount));
}

export const concerns = (bill: Bill, late: LateChange): boolean =>
  bill.moveInId === null &&
  late.direction === bill.direction &&
  late.origin === bill.period &&
  late.currency === bill.currency &&
  late.fileCurrency === (bill.fileCurrency ?? late.fileCurrency);

/** Credits never exceed the invoice: where credit notes and later changes together would, they are the same money. */
function followOnOurs(documents: Documents, late: LateChange, bill: Bill, all: LateChange[]): Change | undefined {
  if (late.isFrozen || bill.credits.length === 0) return undefined;
  const untaken = untakenOf(documents, late);
  const relief = reliefOn(
    documents,
    all.filter((each) => concerns(bill, each)),
  );
  const excess = subtract(relief, stillBilled(bill));
  const linkedUnasked = sumOf(lateChangesOf(bill), (change) => (change.creditNoteId ? '0' : negate(change.amount)));
  const amount = isPositive(excess)
    ? negate(max('0', min(min(excess, negate(untaken.amount)), ownCredit(bill))))
    : max('0', min(min(negate(excess), untaken.amount), linkedUnasked));
  if (isZero(amount)) return undefined;
  const part = partOf(late, untaken, amount);
  return isZero(clearedSum(part)) ? undefined : changeFor(bill, late, part, '0');
}

/** A month has room when it was billed short, an earlier invoice took a deduction, or another of its own is credited. */
function topUp(documents: Documents, bill: Bill, all: LateChange[]): Change | undefined {
  const rest = approvable(documents, bill, all);
  if (!isPositive(rest)) return undefined;
  const amount = round(
    min(rest, theirMonth(documents, bill.period, bill.currency).room),
    currencyPlaces(bill.currency),
  );
  return isPositive(amount) ? ownChange(bill, amount, `More is accepted for ${monthName(bill.period)}`) : undefined;
}

/**
 * What one partner's invoices lack. A partner's invoice is approved for what it bills and we accept, whenever we come
 * to accept it. What it does not bill is left to the later month's invoice. Planning again gives nothing.
 */
export function planChanges(given: Documents, lateChanges: LateChange[]): Change[] {
  const documents = { ...given, bills: given.bills.map((bill) => ({ ...bill, changes: [...bill.changes] })) };
  const planned: Change[] = [];
  const keep = (bill: Bill, change: Change | undefined): void => {
    if (!change) return;
    bill.changes.push(change);
    planned.push(change);
  };
  // One change can make room for another.
  for (let round = 0, before = -1; planned.length > before && round < 5; round++) {
    before = planned.length;
    for (const late of lateChanges.filter(({ isDraft }) => !isDraft)) {
      for (const bill of invoicesOf(documents, late)) {
        keep(bill, explainTolerated(documents, late, bill));
        const follow = late.direction === 'inbound' ? followOnOurs : followOnTheirs;
        keep(bill, follow(documents, late, bill, lateChanges));
      }
    }
    for (const bill of documents.bills)
      if (bill.direction === 'outbound') keep(bill, topUp(documents, bill, lateChanges));
  }
  return planned;
}
