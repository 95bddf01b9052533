import type { TxContext } from '@/lib/core/auth/actor';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import {
  abs,
  add,
  allocate,
  compare,
  divide,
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
import { postAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { sumOf } from './documents';
import { clearedSum, RELIEF_GIVEN_BACK, type LateChange } from './late-changes';
import type { PartnerLedger } from './partner-ledger';
import { concerns, roundingOf } from './plan-changes';

/** What is owed for a closed month's own usage today. `own` are its later changes. */
function owedNow({ documents, lateChanges }: PartnerLedger, own: LateChange[]): Decimal {
  const [{ origin, direction, fileCurrency, rate, currency }] = own;
  const statement = documents.statements.find((each) => each.period === origin && each.currency === fileCurrency)!;
  const ofEarlierMonths = sumOf(lateChanges, (late) =>
    late.period === origin && late.direction === direction && late.fileCurrency === fileCurrency
      ? clearedSum(late.whole)
      : '0',
  );
  const atClose = subtract(
    direction === 'inbound' ? statement.receivableAmount : statement.payableAmount,
    multiply(ofEarlierMonths, rate),
  );
  return round(
    add(
      atClose,
      sumOf(own, ({ whole }) => whole.amount),
    ),
    currencyPlaces(currency),
  );
}

/**
 * Sessions can go after a dispute on their invoice has relieved them. As far as the month would fall below zero, the
 * relief is given back, and it is granted again if they return. Says whether it posted anything.
 */
export async function limitRelief(tx: TxContext, ledger: PartnerLedger): Promise<boolean> {
  let isPosted = false;
  for (const own of groupsOf(ledger.lateChanges, (late) => late.origin + late.direction + late.fileCurrency)) {
    const [late] = own;
    const givenBack = sumOf(own, (each) => each.givenBack);
    const relief = subtract(
      givenBack,
      sumOf(own, (each) => each.ofInvoiceCases),
    );
    const bill = ledger.documents.bills.find((each) => concerns(each, late) && each.cases.length > 0);
    if (!bill || own.some(({ isDraft }) => isDraft)) continue;
    const excess = max('0', min(relief, negate(subtract(owedNow(ledger, own), givenBack))));
    const change = subtract(excess, givenBack);
    const cleared = divide(change, late.rate, late.places);
    if (compare(abs(change), roundingOf(late)) <= 0 || isZero(cleared)) continue;
    const [charge, tax] = allocate(cleared, [bill.subtotal, bill.tax], late.places);
    await postAdjustment(tx, {
      ...{ partner: late.partner, direction: late.direction, period: late.origin, currency: late.fileCurrency },
      ...{ charge, tax, kind: 'dispute', origin: RELIEF_GIVEN_BACK, onInvoice: change },
      reason: `Disputes on invoice ${bill.number} take off no more than is owed for ${monthName(late.origin)}`,
    });
    isPosted = true;
  }
  return isPosted;
}
