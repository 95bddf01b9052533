import { and, inArray, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { nettingStatements, type Invoice } from '@/db/schema/settlement';
import { groupBy } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import {
  abs,
  add,
  compare,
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
import { dayOf, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { loadFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { loadHomeRates } from '@/lib/settlement/books/home-rates';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { money } from '@/lib/settlement/books/wording';
import {
  approvedNow,
  stillBilled,
  sumOf,
  unapproved,
  type Bill,
  type Documents,
} from '@/lib/settlement/ledger/documents';
import { untakenOf } from '@/lib/settlement/ledger/late-changes';
import type { PartnerLedger } from '@/lib/settlement/ledger/partner-ledger';
import { planChanges } from '@/lib/settlement/ledger/plan-changes';
import { theirMonth } from '@/lib/settlement/ledger/their-month';

/** In the invoice's currency. */
export interface Comparison {
  /** What we accepted for the month, less what its other approved invoices took. */
  accepted: Decimal;
  /** Billed for the sessions that were in dispute at the close. */
  inDispute: Decimal;
  /** The part that approval makes payable against the month as closed, or for a credit note takes off. */
  undisputed: Decimal;
  /** What changes since the close add to that. */
  later: Decimal;
  /** The difference from our figure, where it is within the tolerance. */
  tolerated: Decimal;
  /** It bills our figure, within the tolerance. */
  agrees: boolean;
  /** For a credit note that names none: the invoice that approval sets it against. */
  credits?: Pick<Bill, 'id' | 'number' | 'period'>;
  /** Why it cannot be approved yet. */
  obstacle?: string;
}

export type Comparer = (invoice: Invoice, ledger: PartnerLedger) => Comparison;

const atLeast = (a: Decimal, b: Decimal): boolean => compare(a, b) >= 0;

function billOf(invoice: Invoice, approvedTotal: Decimal, tolerated: Decimal): Bill {
  return { ...invoice, status: 'issued', approvedTotal, tolerated, credits: [], changes: [], cases: [] };
}

function compareInvoice(
  invoice: Invoice,
  ledger: PartnerLedger,
  accepted: Decimal,
  isTolerable: (gap: Decimal) => boolean,
): Partial<Comparison> {
  const { documents, lateChanges } = ledger;
  const since = sumOf(
    lateChanges.filter(
      (late) => late.direction === 'outbound' && late.origin === invoice.period && late.currency === invoice.currency,
    ),
    (late) => (late.isDraft ? '0' : untakenOf(documents, late).amount),
  );
  const gap = subtract(invoice.total, accepted);
  // The partner has taken off here what an earlier invoice was lowered by.
  const isNetted = compare(gap, theirMonth(documents, invoice.period, invoice.currency).takenEarlier) === 0;
  if (isZero(since) && !isNetted && isPositive(accepted) && isTolerable(gap))
    return { undisputed: invoice.total, tolerated: gap, agrees: true };
  const undisputed = max('0', min(invoice.total, accepted));
  const withIt = { ...documents, bills: [...documents.bills, billOf(invoice, undisputed, '0')] };
  const later = sumOf(planChanges(withIt, lateChanges), (change) =>
    change.invoiceId === invoice.id ? change.approved : '0',
  );
  const isWhole = compare(add(undisputed, later), invoice.total) === 0;
  return { undisputed, later, agrees: isWhole && (isNetted || atLeast(gap, '0') || atLeast(gap, since)) };
}

/** One that documents a month below zero stands alone. Any other lowers an invoice, even if it names none. */
function invoiceBehind(credit: Invoice, { bills, drafts }: Documents, accepted: Decimal): Bill | undefined {
  if (credit.creditsInvoiceId !== null) return bills.find(({ id }) => id === credit.creditsInvoiceId);
  if (atLeast(negate(accepted), credit.total)) return undefined;
  const waiting = (bill: Bill): Decimal =>
    sumOf(drafts, (draft) => (draft.creditsInvoiceId === bill.id ? draft.total : '0'));
  const candidates = bills.filter(
    (bill) =>
      bill.direction === 'outbound' &&
      bill.kind === 'invoice' &&
      bill.currency === credit.currency &&
      atLeast(subtract(stillBilled(bill), waiting(bill)), credit.total),
  );
  const isOfMonth = ({ period }: Bill): boolean => period === credit.period;
  const cancelled = candidates.filter((bill) => compare(unapproved(bill), credit.total) === 0);
  return cancelled.find(isOfMonth) ?? cancelled.at(-1) ?? candidates.findLast(isOfMonth);
}

function compareCredit(credit: Invoice, documents: Documents, accepted: Decimal): Partial<Comparison> {
  const { total, currency } = credit;
  const theirs = documents.bills.filter((bill) => bill.direction === 'outbound' && bill.currency === currency);
  const left = sumOf(theirs, (bill) => (bill.kind === 'credit' ? approvedNow(bill) : stillBilled(bill)));
  const excess = `Credits would exceed what was invoiced: ${money(round(max('0', left), currencyPlaces(currency)), currency)} is left to credit.`;
  const bill = invoiceBehind(credit, documents, accepted);
  return {
    // A credit first cancels the part that we never approved.
    undisputed: bill ? max('0', subtract(total, unapproved(bill))) : total,
    credits:
      bill && credit.creditsInvoiceId === null ? { id: bill.id, number: bill.number, period: bill.period } : undefined,
    obstacle: atLeast(left, total) ? undefined : excess,
  };
}

/** Sets partners' invoices and credit notes beside the figures of their months. */
export async function loadComparer(db: Db, theirs: Invoice[]): Promise<Comparer> {
  const { partner, period, payableCurrency, payableRate, position } = nettingStatements;
  const datedOf = ({ issueDate, createdAt, currency }: Invoice): { day: string; currency: string } => ({
    day: issueDate ?? dayOf(createdAt),
    currency,
  });
  const [closed, settings, statements] = await Promise.all([
    loadClosedPeriods(db),
    loadFinanceSettings(db),
    db
      .select({
        ...{ partner, period, payableCurrency, payableRate },
        payable: sql<Decimal>`${position} ->> 'payable'`,
        disputed: sql<Decimal>`${position} ->> 'disputedPayable'`,
      })
      .from(nettingStatements)
      .where(
        and(
          inArray(partner, [...new Set(theirs.map((each) => each.partner))]),
          inArray(period, [...new Set(theirs.map((each) => each.period))]),
        ),
      )
      .orderBy(nettingStatements.id),
  ]);
  const rates = isZero(settings.toleranceAmount) ? undefined : await loadHomeRates(db, theirs.map(datedOf));
  const keyOf = (month: { partner: string; period: Period }): string => month.partner + month.period;
  const statementsOf = groupBy(statements, keyOf);

  return (invoice, whole) => {
    const { period, currency } = invoice;
    const exact = (amount: Decimal): Decimal => round(amount, currencyPlaces(currency));
    const documents = { ...whole.documents, bills: whole.documents.bills.filter(({ id }) => id !== invoice.id) };
    const all = statementsOf.get(keyOf(invoice)) ?? [];
    // A statement that holds only what we bill says nothing of the partner's currency.
    const billed = all.filter(({ payable, disputed }) => !isZero(payable) || !isZero(disputed));
    const agreed = billed.length > 0 ? billed : all;
    const inCurrency = agreed.filter((statement) => statement.payableCurrency === currency);
    const accepted = theirMonth(documents, period, currency).room;
    const inDispute = sumOf(inCurrency, ({ disputed, payableRate }) => multiply(disputed, payableRate ?? '0'));
    const rate = rates?.of(datedOf(invoice));
    // Where sessions are in dispute, a difference may be those sessions, and they are not ours to wave through.
    const isTolerable = (gap: Decimal): boolean =>
      isZero(inDispute) &&
      (atLeast(multiply(accepted, settings.tolerancePercent), multiply(abs(gap), '100')) ||
        (rate !== undefined && atLeast(settings.toleranceAmount, multiply(abs(gap), rate))));

    const found =
      invoice.status === 'issued'
        ? { undisputed: invoice.approvedTotal!, tolerated: invoice.tolerated }
        : invoice.kind === 'credit'
          ? compareCredit(invoice, documents, accepted)
          : compareInvoice(invoice, { ...whole, documents }, accepted, isTolerable);
    const {
      undisputed = '0',
      later = '0',
      tolerated = '0',
      agrees = false,
      credits,
      obstacle,
    }: Partial<Comparison> = found;
    const creditedId = credits?.id ?? invoice.creditsInvoiceId;
    const needsNoMonth = documents.bills.some(({ id, moveInId }) => id === creditedId && moveInId !== null);
    const obstacles = needsNoMonth
      ? []
      : [
          !closed.has(period) && `Close ${monthName(period)} first: until then, what we accept can still change.`,
          agreed.length === 0 && `Nothing was cleared with ${invoice.partner} in ${monthName(period)}.`,
          inCurrency.length === 0 &&
            `It is in ${currency}, and the agreed payment currency is ${agreed[0]?.payableCurrency}.`,
        ];
    return {
      ...{ accepted: exact(accepted), inDispute: exact(inDispute), undisputed: exact(undisputed) },
      ...{ later: exact(later), tolerated: exact(tolerated), agrees, credits },
      obstacle: obstacles.find((each) => each !== false) ?? obstacle,
    };
  };
}
