import type { invoices, NettingStatement } from '@/db/schema/settlement';
import type { Direction, Tax, Terms, Unit } from '@/lib/contracts/agreements/terms/contract';
import type { ChargeSummary } from '@/lib/clearing/files/documents';
import { STANDARD_PLAN } from '@/lib/contracts/agreements/terms/terms';
import { currencyPlaces } from '@/lib/core/money/currency';
import {
  allocate,
  compare,
  divide,
  isZero,
  max,
  multiply,
  negate,
  round,
  subtract,
  sum,
  type Decimal,
} from '@/lib/core/money/decimal';
import { convertSide, roundTogether } from '@/lib/settlement/books/convert';
import type { Documents } from '@/lib/settlement/ledger/documents';
import { statedEarlier } from '@/lib/settlement/ledger/their-month';
import { withoutCredited, type ClosingAccount } from '@/lib/settlement/statements/plan-close';
import type { Side } from '@/lib/settlement/books/position';
import { plansOf, sideTotals } from '@/lib/settlement/books/sides';
import { monthName } from '@/lib/core/time/names';
import { counted, grouped } from '@/lib/core/text/wording';
import type { StatementDraft } from '@/lib/settlement/statements/statement-payments';
import type { InvoiceLine, InvoiceTax } from './documents/invoice';

export type InvoiceDraft = Omit<typeof invoices.$inferInsert, 'createdAt'> & { lines: InvoiceLine[] };

interface Item {
  description: string;
  detail?: string;
  charge: Decimal;
  tax: Decimal;
}

/** What one direction of a closed month is invoiced for, and how. */
export interface Billable extends Pick<NettingStatement, 'position' | 'currency' | 'rate' | 'rateDate'> {
  direction: Direction;
  side: Side;
  terms: Terms | undefined;
}

export function receivableOf({ statement, credited, terms }: ClosingAccount): Billable {
  const { position, paymentCurrency: currency, rate, rateDate } = statement;
  return {
    direction: 'inbound',
    position,
    side: withoutCredited(position.inbound, credited),
    currency,
    rate,
    rateDate,
    terms,
  };
}

/** `documents` are the partner's, of every month. */
export function payableOf(statement: StatementDraft, documents: Documents, terms: Terms | undefined): Billable {
  const { position, payableCurrency: currency, payableRate: rate, payableRateDate: rateDate } = statement;
  const stated = statedEarlier(documents, statement.period, statement.currency);
  const side = withoutCredited(position.outbound, stated, 'Offset for what earlier documents state');
  return { direction: 'outbound', position, side, currency, rate, rateDate, terms };
}

/**
 * The invoice for that: a credit note if it is below zero, and nothing if it is zero.
 * `taxes` are the month's, or null where they changed within it.
 */
export function draftInvoice(
  { direction, position, side, currency, rate, rateDate, terms }: Billable,
  summary: ChargeSummary[],
  taxes: Tax[] | null,
): InvoiceDraft | null {
  if (!rate) return null;
  const converted = convertSide(side, rate, currency);
  if (isZero(converted.subtotal) && isZero(converted.tax)) return null;
  const isCredit = compare(converted.total, '0') < 0;
  const places = currencyPlaces(currency);
  const signed = (amount: Decimal, scale: number = places): Decimal => round(isCredit ? negate(amount) : amount, scale);

  const items: Item[] = [
    ...(side.plans ? planItems(side, position.decimalPlaces) : summary.map(usageItem)),
    ...side.terms,
    ...side.adjustments.map(({ reason, originPeriod, charge, tax }) => ({
      description: reason,
      detail: originPeriod ? `Adjustment for ${monthName(originPeriod)}` : undefined,
      charge,
      tax,
    })),
  ];
  const convert = (amounts: Decimal[]): Decimal[] =>
    roundTogether(
      amounts.map((amount) => multiply(amount, rate)),
      places,
    );
  const amounts = convert(items.map((item) => item.charge));
  const lineTaxes = convert(items.map((item) => item.tax));
  return {
    partner: position.partner,
    period: position.period,
    direction,
    selfBilled: direction === 'outbound',
    kind: isCredit ? 'credit' : 'invoice',
    status: 'draft',
    currency,
    subtotal: signed(converted.subtotal),
    tax: signed(converted.tax),
    total: signed(converted.total),
    lines: items.map(({ description, detail, charge }, index) => ({
      description,
      detail,
      fileAmount: signed(charge, position.decimalPlaces),
      amount: signed(amounts[index]),
      tax: signed(lineTaxes[index]),
    })),
    taxes: splitTax(signed(converted.tax), side, taxes, places),
    reverseCharge: (terms?.[direction]?.reverseCharge ?? false) && isZero(converted.tax),
    fileCurrency: position.currency,
    rate,
    rateDate,
    agreementReference: terms?.reference,
    paymentTermsDays: terms?.paymentTermsDays,
  };
}

const MEASURES: Record<string, string> = { B: 'bytes', K: 'kB', M: 'MB', H0: 'hours', M0: 'minutes', S0: 'seconds' };
const FLOWS: Record<string, string> = {
  1: 'Data downloaded',
  2: 'Data uploaded',
  3: 'Data volume',
  0: 'Connection time',
};

/** Plans price the same units differently, so each has one line. */
function planItems(side: Side, places: number): Item[] {
  const plans = plansOf(side);
  const taxes = allocate(
    side.taxes,
    plans.map(({ charges }) => charges),
    places,
  );
  return plans.map(({ plan, sessions, bytes, charges }, place) => ({
    description: plan === STANDARD_PLAN ? 'Roaming at the standard prices' : `Roaming under the plan “${plan}”`,
    detail: `${counted(sessions, 'session')}, ${counted(bytes, 'byte')}`,
    charge: charges,
    tax: taxes[place],
  }));
}

function usageItem({ unit, chargedUsage, charge, tax }: ChargeSummary): Item {
  const measure = (of: Unit): string => MEASURES[of] ?? MEASURES[of[0]];
  if (!unit) return { description: 'Session charges', detail: counted(Number(chargedUsage), 'session'), charge, tax };
  return { description: FLOWS[unit[1]], detail: `${grouped(chargedUsage)} ${measure(unit)} charged`, charge, tax };
}

/** The files keep one tax total, so it is split by what each tax should have come to. Fixed taxes take the rest. */
function splitTax(tax: Decimal, side: Side, taxes: Tax[] | null, places: number): InvoiceTax[] {
  if (isZero(tax) && taxes?.length !== 1) return [];
  if (!taxes?.length) return [{ name: 'Taxes as billed on each session', amount: tax }];
  const totals = sideTotals(side);
  const byPercent = (each: Tax): Decimal => divide(multiply(totals.charge, each.rate), '100', 12);
  const fixed = taxes.filter((each) => each.rateType === 'F');
  const rest = max('0', subtract(totals.tax, sum(taxes.filter((each) => each.rateType === 'V').map(byPercent))));
  const fixedShares = fixed.length
    ? allocate(
        rest,
        fixed.map((each) => each.rate),
        12,
      )
    : [];
  const weights = taxes.map((each) => (each.rateType === 'V' ? byPercent(each) : fixedShares[fixed.indexOf(each)]));
  return allocate(tax, weights, places).map((amount, index) => {
    const { type, rateType, rate } = taxes[index];
    return rateType === 'V'
      ? { name: `${type} tax`, percent: rate, amount }
      : { name: `${type} tax on each session`, amount };
  });
}
