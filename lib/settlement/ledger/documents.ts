import { and, type Column, eq, getTableColumns, gte, inArray, isNotNull, or, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { disputeCases, type DisputeCase } from '@/db/schema/disputes';
import { invoiceChanges, type InvoiceChange } from '@/db/schema/ledger';
import { invoices, nettingStatements, type Invoice, type NettingStatement } from '@/db/schema/settlement';
import { groupBy } from '@/lib/core/lists/group-by';
import { add, max, negate, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';

export interface Scope {
  partner?: string;
  partners?: string[];
  /** With `partners`: the first month that matters for each. */
  from?: ReadonlyMap<string, Period>;
  period?: Period;
}

const { lines: _lines, taxes: _taxes, parties: _parties, note: _note, ...INVOICE_FIGURES } = getTableColumns(invoices);
const { position: _position, parties: _both, ...STATEMENT_FIGURES } = getTableColumns(nettingStatements);

export type InvoiceFigures = Pick<Invoice, keyof typeof INVOICE_FIGURES>;
export type StatementFigures = Pick<NettingStatement, keyof typeof STATEMENT_FIGURES>;
export type CaseFigures = Pick<DisputeCase, 'id' | 'status' | 'amount' | 'owedAmount'>;
export type Change = Omit<InvoiceChange, 'id' | 'madeOn' | 'madeBy'> & { id?: number };

/** An issued invoice, or a credit note that names none, with what has happened to it since. */
export interface Bill extends InvoiceFigures {
  credits: InvoiceFigures[];
  changes: Change[];
  /** The disputes on the invoice itself. */
  cases: CaseFigures[];
}

/** Everything on paper, without the money that settles it. */
export interface Documents {
  statements: StatementFigures[];
  bills: Bill[];
  /** Not issued, or not approved. */
  drafts: InvoiceFigures[];
}

export function inScope(
  { partner, partners, from, period }: Scope,
  columns: { partner: Column; period: Column },
): SQL | undefined {
  const fromMonth = ([month, some]: [Period | undefined, string[]]): SQL | undefined =>
    and(inArray(columns.partner, some), month ? gte(columns.period, month) : undefined);
  return and(
    partner
      ? eq(columns.partner, partner)
      : partners && (or(...[...groupBy(partners, (each) => from?.get(each))].map(fromMonth)) ?? sql`false`),
    period ? eq(columns.period, period) : undefined,
  );
}

export function loadStatementFigures(db: Db, scope: Scope): Promise<StatementFigures[]> {
  const { period, id } = nettingStatements;
  return db
    .select(STATEMENT_FIGURES)
    .from(nettingStatements)
    .where(inScope(scope, nettingStatements))
    .orderBy(period, id);
}

/** Narrowed to some months, it also has the earlier bills that took a part of their figures. */
export async function loadDocuments(db: Db, scope: Scope): Promise<Documents> {
  const takers = db
    .select({ id: invoiceChanges.invoiceId })
    .from(invoiceChanges)
    .where(scope.period ? eq(invoiceChanges.period, scope.period) : isNotNull(invoiceChanges.period));
  const wanted = and(
    inScope({ partner: scope.partner, partners: scope.partners }, invoices),
    scope.period || scope.from ? or(inScope(scope, invoices), inArray(invoices.id, takers)) : undefined,
  );
  const { id, invoiceId, status, amount, owedAmount } = disputeCases;
  const [statements, all, changes, cases] = await Promise.all([
    loadStatementFigures(db, scope),
    db.select(INVOICE_FIGURES).from(invoices).where(wanted).orderBy(invoices.period, invoices.id),
    db
      .select(getTableColumns(invoiceChanges))
      .from(invoiceChanges)
      .innerJoin(invoices, eq(invoices.id, invoiceChanges.invoiceId))
      .where(wanted)
      .orderBy(invoiceChanges.id),
    db
      .select({ id, invoiceId, status, amount, owedAmount })
      .from(disputeCases)
      .innerJoin(invoices, eq(invoices.id, invoiceId))
      .where(wanted),
  ]);
  const issued = groupBy(
    all.filter(({ status }) => status === 'issued'),
    ({ creditsInvoiceId }) => creditsInvoiceId,
  );
  const changesOf = groupBy(changes, ({ invoiceId }) => invoiceId);
  const casesOf = groupBy(cases, ({ invoiceId }) => invoiceId);
  return {
    statements,
    drafts: all.filter(({ status }) => status !== 'issued'),
    bills: (issued.get(null) ?? []).map((bill) => ({
      ...bill,
      credits: issued.get(bill.id) ?? [],
      changes: changesOf.get(bill.id) ?? [],
      cases: casesOf.get(bill.id) ?? [],
    })),
  };
}

export const NO_DOCUMENTS: Documents = { statements: [], bills: [], drafts: [] };

/** Gives one partner's share of them. */
export function byPartner(all: Documents): (partner: string) => Documents {
  const shares = new Map<string, Documents>();
  const shareOf = ({ partner }: { partner: string }): Documents =>
    shares.get(partner) ?? shares.set(partner, structuredClone(NO_DOCUMENTS)).get(partner)!;
  for (const statement of all.statements) shareOf(statement).statements.push(statement);
  for (const bill of all.bills) shareOf(bill).bills.push(bill);
  for (const draft of all.drafts) shareOf(draft).drafts.push(draft);
  return (partner) => shares.get(partner) ?? NO_DOCUMENTS;
}

export const sumOf = <Row>(rows: readonly Row[], amountOf: (row: Row) => Decimal | null): Decimal =>
  sum(rows.map((row) => amountOf(row) ?? '0'));

/** A credit note counts below zero. */
export const signedTotal = ({ kind, total }: Pick<Invoice, 'kind' | 'total'>): Decimal =>
  kind === 'credit' ? negate(total) : total;

export const lateChangesOf = ({ changes }: Bill): Change[] => changes.filter(({ period }) => period !== null);

/** What was approved of it against its own month's figures. */
export function ownApproval({ kind, approvedTotal, changes }: Bill): Decimal {
  const corrected = sumOf(changes, ({ period, approved }) => (period === null ? approved : '0'));
  return add(signedTotal({ kind, total: approvedTotal ?? '0' }), corrected);
}

/** Its total, less its credit notes. */
export const stillBilled = (bill: Bill): Decimal =>
  subtract(
    signedTotal(bill),
    sumOf(bill.credits, ({ total }) => total),
  );

/** What is to be paid on it in all. */
export function approvedNow(bill: Bill): Decimal {
  const later = sumOf(lateChangesOf(bill), ({ approved }) => approved);
  return subtract(
    add(ownApproval(bill), later),
    sumOf(bill.credits, ({ approvedTotal }) => approvedTotal),
  );
}

export const unapproved = (bill: Bill): Decimal =>
  bill.kind === 'credit' ? '0' : subtract(stillBilled(bill), approvedNow(bill));

/** What its credit notes take off, beyond what they document of a later month's figures. */
export function ownCredit(bill: Bill): Decimal {
  return add(
    sumOf(bill.credits, ({ approvedTotal }) => approvedTotal),
    sumOf(lateChangesOf(bill), ({ amount, approved }) => subtract(amount, approved)),
  );
}

/** What a case holds back or has taken off, in its own currency. */
export const notOwedIn = ({ amount, owedAmount }: CaseFigures): Decimal => subtract(amount, owedAmount);

export const creditsOfOpenCase = ({ credits, cases }: Bill): InvoiceFigures[] =>
  credits.filter(({ caseId }) => cases.some(({ id, status }) => id === caseId && status === 'open'));

/** What its open case asks for, and no credit note has given yet. */
export function stillAsked(bill: Bill): Decimal {
  const asked = sumOf(bill.cases, (each) => (each.status === 'open' ? notOwedIn(each) : '0'));
  return max(
    '0',
    subtract(
      asked,
      sumOf(creditsOfOpenCase(bill), ({ total }) => total),
    ),
  );
}
