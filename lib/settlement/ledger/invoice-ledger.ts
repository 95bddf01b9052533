import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { DisputeCase } from '@/db/schema/disputes';
import { invoices } from '@/db/schema/settlement';
import type { InvoiceLedger } from '@/lib/clearing/disputes/cases/invoice-ledger';
import { caseNumber } from '@/lib/clearing/disputes/cases/wording';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { termsOn } from '@/lib/contracts/agreements/terms/contract';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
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
  round,
  subtract,
  type Decimal,
} from '@/lib/core/money/decimal';
import { dayOf, lastDay } from '@/lib/core/time/calendar';
import { postAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import {
  approvedNow,
  creditsOfOpenCase,
  notOwedIn,
  ownCredit,
  stillBilled,
  sumOf,
  unapproved,
  type Bill,
  type Change,
} from './documents';
import { followLateChanges, markedPartners, storeChanges } from './follow-late-changes';
import { loadPartnerLedger, type PartnerLedger } from './partner-ledger';
import { concerns } from './plan-changes';
import { loadCasesOf, reliefOf } from './relief';

interface Disputed extends PartnerLedger {
  bill: Bill;
  cases: DisputeCase[];
}

async function loadDisputed(db: Db, invoiceId: number): Promise<Disputed | undefined> {
  const [found] = await db.select({ partner: invoices.partner }).from(invoices).where(eq(invoices.id, invoiceId));
  if (!found) return undefined;
  const ledger = await loadPartnerLedger(db, found.partner);
  // An outcome is posted against the invoice's month, which one that was moved in does not have here.
  const bill = ledger.documents.bills.find(
    ({ id, kind, moveInId }) => id === invoiceId && kind === 'invoice' && moveInId === null,
  );
  return bill && { ...ledger, bill, cases: await loadCasesOf(db, bill) };
}

/** Payment units per file unit, as the invoice's month was settled. Only our own invoices hold a rate. */
function rateOf({ bill, documents }: Disputed, fileCurrency: string): Decimal | undefined {
  if (bill.currency === fileCurrency) return '1';
  const statement = documents.statements.find(
    (each) => each.period === bill.period && each.currency === fileCurrency && each.payableCurrency === bill.currency,
  );
  return bill.rate ?? statement?.payableRate ?? undefined;
}

/** What can still be disputed, the part of that which is not in our books, and what session cases cover. */
function roomOn(disputed: Disputed): Record<'total' | 'unbooked' | 'covered', Decimal> {
  const { bill, cases, lateChanges } = disputed;
  const decided = cases.filter(({ invoiceId, status }) => invoiceId !== null && status === 'closed');
  const upheld = sumOf(decided, ({ owedAmount }) => owedAmount);
  const ofSessions = round(
    sumOf(cases, (each) =>
      each.fileId === null ? '0' : multiply(notOwedIn(each), rateOf(disputed, each.currency) ?? '0'),
    ),
    currencyPlaces(bill.currency),
  );
  if (bill.direction === 'inbound') {
    // Sessions that were in dispute at the close are not on our invoice.
    const own = lateChanges.filter((late) => concerns(bill, late));
    const since = sumOf(own, ({ whole, ofInvoiceCases }) => subtract(ofInvoiceCases, whole.amount));
    const { pending, invoiced } = reliefOf(disputed, bill);
    const total = max('0', subtract(stillBilled(bill), add(pending, invoiced, upheld)));
    return { total, unbooked: '0', covered: max('0', min(since, ofSessions)) };
  }
  // A credit note that answers the open case is part of its outcome, so the case keeps the room that it had.
  const answers = creditsOfOpenCase(bill);
  const asDisputed = { ...bill, credits: bill.credits.filter((credit) => !answers.includes(credit)) };
  const neverApproved = subtract(subtract(bill.total, approvedNow(asDisputed)), sumOf(decided, notOwedIn));
  const rest = max('0', min(unapproved(asDisputed), neverApproved));
  const unbooked = max('0', min(rest, subtract(neverApproved, ofSessions)));
  return {
    total: max('0', add(subtract(approvedNow(asDisputed), upheld), unbooked)),
    unbooked,
    covered: subtract(rest, unbooked),
  };
}

/** Posts the outcome in the open month, for netting, and takes it to the invoice as far as that can have it. */
async function adjust(tx: TxContext, dispute: DisputeCase, wanted: Decimal): Promise<void> {
  const disputed = (await loadDisputed(tx.db, dispute.invoiceId ?? 0))!;
  const { bill, documents } = disputed;
  const { partner, direction, period } = bill;
  const contract = await findContract(tx.db, partner);
  const terms = contract && termsOn(contract, direction, lastDay(period));
  if (!terms) throw new Refusal(`No agreement with ${partner} covers ${period}.`);
  const currency = bill.fileCurrency ?? terms.fileCurrency;
  const rate = rateOf(disputed, currency);
  if (!rate) throw new Refusal(`${period} must be closed first: its rate converts the outcome.`);

  const credits = bill.credits.filter(({ caseId }) => caseId === dispute.id);
  const credited = max(
    '0',
    min(
      sumOf(credits, ({ approvedTotal }) => approvedTotal),
      ownCredit(bill),
    ),
  );
  const { pending, invoiced } = reliefOf(disputed, bill);
  const left = direction === 'inbound' ? subtract(stillBilled(bill), add(pending, invoiced)) : approvedNow(bill);
  const change = min(max(wanted, negate(add(max('0', left), credited))), unapproved(bill));
  const cleared = divide(change, rate, terms.decimalPlaces);
  const [charge, tax] = allocate(cleared, [bill.subtotal, bill.tax], terms.decimalPlaces);
  const reason = `Dispute ${caseNumber(dispute.id)} on invoice ${dispute.subject}`;
  if (isZero(cleared)) return;
  const posted = await postAdjustment(tx, {
    ...{ partner, direction, period, currency, charge, tax, reason },
    ...{ kind: 'dispute', origin: `dispute:${dispute.id}`, onInvoice: change },
  });

  const linked = compare(change, '0') < 0 ? max(change, negate(credited)) : '0';
  const amount = direction === 'inbound' ? linked : change;
  if (isZero(amount)) return;
  const [ownCharge, ownTax] = allocate(divide(amount, rate, terms.decimalPlaces), [charge, tax], terms.decimalPlaces);
  const onInvoice: Change = {
    ...{ invoiceId: bill.id, period: posted.period, fileCurrency: currency, charge: ownCharge, tax: ownTax, amount },
    ...{ approved: subtract(amount, linked), creditNoteId: credits[0]?.id ?? null, caseId: dispute.id, reason },
  };
  await storeChanges(tx, documents, [onInvoice]);
}

export const invoiceLedger: InvoiceLedger = {
  async find({ db }, direction, invoiceId) {
    const disputed = await loadDisputed(db, invoiceId);
    if (disputed?.bill.direction !== direction) return undefined;
    const { id, partner, period, currency, number, issueDate, createdAt } = disputed.bill;
    return {
      ...{ id, direction, partner, period, currency, ...roomOn(disputed) },
      number: number ?? '',
      issuedOn: issueDate ?? dayOf(createdAt),
    };
  },
  adjust,
  async follow(tx, { id, partner }) {
    if ((await markedPartners(tx.db)).includes(partner)) await followLateChanges(tx, partner, id);
  },
};
