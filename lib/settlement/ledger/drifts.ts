import { eq } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { lockPartners } from '@/db/locks';
import { disputeCases, type DisputeCase } from '@/db/schema/disputes';
import { caseNumber } from '@/lib/clearing/disputes/cases/wording';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { groupBy } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import {
  add,
  allocate,
  divide,
  isPositive,
  min,
  multiply,
  negate,
  round,
  type Decimal,
} from '@/lib/core/money/decimal';
import { dayOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { postAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { money } from '@/lib/settlement/books/wording';
import {
  approvedNow,
  byPartner,
  loadDocuments,
  notOwedIn,
  ownCredit,
  stillBilled,
  sumOf,
  type Bill,
  type Change,
  type InvoiceFigures,
} from './documents';
import { describeChange, markedPartners, storeChanges } from './follow-late-changes';
import { loadLateChanges, untakenOf, type LateChange } from './late-changes';
import type { PartnerLedger } from './partner-ledger';
import { changeFor, concerns, ownChange, partOf, planChanges } from './plan-changes';
import { reliefOf } from './relief';

/** A place where invoices and netting have come apart, with the entry that mends it. */
export interface Drift {
  key: string;
  partner: string;
  invoiceId: number;
  problem: string;
  correction: string;
  changes: Change[];
  /** Bills again what was taken off twice. */
  recovery?: { late: LateChange; amount: Decimal };
  /** Only a person knows whether two reliefs are the same money. This records that they are not. */
  dismissal?: Change;
  /** It can arise in sound books, so `verify` lets it pass. */
  isQuestion?: true;
}

type Found = Omit<Drift, 'key' | 'partner'>;

const figure = ({ currency }: Bill, amount: Decimal): string =>
  money(round(amount, currencyPlaces(currency)), currency);

function unfollowed({ documents, lateChanges }: PartnerLedger): Found[] {
  const changes = planChanges(documents, lateChanges);
  if (changes.length === 0) return [];
  const billOf = ({ invoiceId }: Change): Bill => documents.bills.find(({ id }) => id === invoiceId)!;
  const places = new Set(changes.map(billOf).map(({ number, period }) => `${number} for ${monthName(period)}`));
  return [
    {
      invoiceId: changes[0].invoiceId,
      problem: `What changed after the close has not reached ${[...places].join(' and ')}`,
      correction: changes
        .map((change) => `${billOf(change).number} ${describeChange(billOf(change), change)}`)
        .join('; '),
      changes,
    },
  ];
}

function excessCredits({ documents }: PartnerLedger): Found[] {
  const theirs = documents.bills.filter(({ direction }) => direction === 'outbound');
  return [...groupBy(theirs, ({ currency }) => currency).values()].flatMap((bills) => {
    // A credit note that was moved in may be for an invoice that was paid in the earlier system.
    const own = bills.filter(({ kind, moveInId }) => kind === 'invoice' || moveInId === null);
    const excess = negate(sumOf(own, (bill) => (bill.kind === 'credit' ? approvedNow(bill) : stillBilled(bill))));
    const credit = own.findLast((bill) => bill.kind === 'credit' && isPositive(negate(approvedNow(bill))));
    if (!credit || !isPositive(excess)) return [];
    const amount = min(excess, negate(approvedNow(credit)));
    return {
      invoiceId: credit.id,
      problem: `Credit note ${credit.number} names no invoice, and credits ${figure(credit, amount)} more than was ever invoiced`,
      correction: `${credit.number} takes ${figure(credit, amount)} less off`,
      changes: [ownChange(credit, amount, 'Credits cannot exceed what was invoiced')],
    };
  });
}

/** Release 1.0.0 did not ask what a credit note was for. */
function creditedTwice(ledger: PartnerLedger, bill: Bill, cases: DisputeCase[]): Found | undefined {
  const isUnasked = (credit: InvoiceFigures): boolean =>
    credit.inAddition === null &&
    !bill.changes.some(({ creditNoteId }) => creditNoteId === credit.id) &&
    cases.some((dispute) => isPositive(notOwedIn(dispute)) && dayOf(dispute.openedAt) <= credit.issueDate!);
  const credit = bill.credits.find(isUnasked);
  if (!credit) return undefined;
  const { pending, invoiced, open } = reliefOf(ledger, bill);
  const amount = min(min(credit.total, ownCredit(bill)), add(pending, invoiced));
  if (!isPositive(amount)) return undefined;
  const [linked, creditNoteId] = [min(amount, pending), credit.id];
  const recovered = add(amount, negate(linked));
  const link =
    open &&
    isPositive(linked) &&
    changeFor(bill, open, partOf(open, untakenOf(ledger.documents, open), negate(linked)), '0');
  const noted = (reason: string): Change => ({ ...ownChange(bill, '0', reason), creditNoteId });
  return {
    invoiceId: bill.id,
    problem: `${bill.number} is relieved of ${figure(bill, amount)} twice: by a dispute, and by credit note ${credit.number}`,
    correction: isPositive(recovered)
      ? `${figure(bill, recovered)} is billed again in the open month`
      : `${credit.number} documents the dispute’s outcome, and the next invoice takes nothing off`,
    changes: [link ? { ...link, creditNoteId } : noted(`${credit.number} repeats a dispute’s outcome`)],
    recovery: recoveryOf(ledger, bill, recovered),
    dismissal: noted(`${credit.number} is not for the dispute`),
  };
}

function recoveryOf({ lateChanges }: PartnerLedger, bill: Bill, amount: Decimal): Drift['recovery'] {
  const late = lateChanges.find((each) => concerns(bill, each));
  return late && isPositive(amount) ? { late, amount } : undefined;
}

/** A partner's reject cannot be refused, even when a case on the invoice has relieved the same sessions. */
function rejectedToo(ledger: PartnerLedger, bill: Bill, cases: DisputeCase[]): Found | undefined {
  const decided = cases.findLast(
    (each) => each.invoiceId !== null && each.status === 'closed' && isPositive(notOwedIn(each)),
  );
  const later = cases.find(
    (each) =>
      decided &&
      each.cause !== null &&
      each.id > decided.id &&
      isPositive(notOwedIn(each)) &&
      !bill.changes.some(({ caseId, period }) => caseId === each.id && period === null),
  );
  if (!decided || !later) return undefined;
  const amount = round(
    min(notOwedIn(decided), multiply(notOwedIn(later), bill.rate ?? '1')),
    currencyPlaces(bill.currency),
  );
  const recovery = recoveryOf(ledger, bill, amount);
  const [first, second] = [caseNumber(decided.id), caseNumber(later.id)];
  const noted = (reason: string): Change => ({ ...ownChange(bill, '0', reason), caseId: later.id });
  return (
    recovery && {
      invoiceId: bill.id,
      problem: `${first} took ${figure(bill, amount)} off ${bill.number}, and ${second} may hold the same sessions`,
      correction: `${figure(bill, amount)} is billed again in the open month`,
      changes: [noted(`${second} repeats ${first}`)],
      dismissal: noted(`${second} is not the same money as ${first}`),
      recovery,
      isQuestion: true,
    }
  );
}

/** A partner whose changes a job is about to follow is left out. */
export async function findDrifts(db: Db, partner?: string): Promise<Drift[]> {
  const all = await loadDocuments(db, { partner });
  const [lateChanges, marked, cases] = await Promise.all([
    loadLateChanges(db, { partner }, all),
    markedPartners(db),
    db
      .select()
      .from(disputeCases)
      .where(partner ? eq(disputeCases.partner, partner) : eq(disputeCases.direction, 'inbound'))
      .orderBy(disputeCases.id),
  ]);
  const documentsOf = byPartner(all);
  const lateOf = groupBy(lateChanges, (late) => late.partner);
  const casesOf = groupBy(cases, (each) => each.partner + each.direction + each.period);
  const partners = [...new Set(all.bills.map((bill) => bill.partner))].filter((code) => !marked.includes(code));
  return partners.sort().flatMap((code) => {
    const ledger = { documents: documentsOf(code), lateChanges: lateOf.get(code) ?? [] };
    const twice = ledger.documents.bills
      .filter(({ direction, kind }) => direction === 'inbound' && kind === 'invoice')
      .flatMap((bill) => {
        const own = casesOf.get(code + bill.direction + bill.period) ?? [];
        return creditedTwice(ledger, bill, own) ?? rejectedToo(ledger, bill, own) ?? [];
      });
    return [...unfollowed(ledger), ...excessCredits(ledger), ...twice].map((found) => ({
      ...found,
      partner: code,
      key: fingerprintOf([found.problem, found.correction, found.changes]),
    }));
  });
}

export function listDrifts(ctx: Context, partner?: string): Promise<Drift[]> {
  requireRole(ctx.actor, STAFF);
  return findDrifts(ctx.db, partner);
}

const inputSchema = z.object({ partner: z.string().regex(/^\w{6}$/), key: z.string().max(100), isSame: z.boolean() });

/** Makes the correcting entry that was shown, or records that none is needed. */
export async function correctDrift(ctx: Context, input: z.input<typeof inputSchema>): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { partner, key, isSame } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [partner]);
    const drift = (await findDrifts(tx.db, partner)).find((each) => each.key === key);
    if (!drift) throw new Refusal('That has been corrected, or has changed. Reload the page.');
    if (!isSame && !drift.dismissal) throw new Refusal('This can only be corrected.');
    const documents = await loadDocuments(tx.db, { partner });
    await storeChanges(tx, documents, isSame ? drift.changes : [drift.dismissal!]);
    if (!isSame || !drift.recovery) return;
    const { late, amount } = drift.recovery;
    const bill = documents.bills.find(({ id }) => id === drift.invoiceId)!;
    const [charge, tax] = allocate(divide(amount, late.rate, late.places), [bill.subtotal, bill.tax], late.places);
    await postAdjustment(tx, {
      ...{ partner, charge, tax, direction: 'inbound', kind: 'manual', onInvoice: amount },
      ...{ period: late.origin, currency: late.fileCurrency, reason: `Taken off invoice ${bill.number} twice` },
    });
  });
}
