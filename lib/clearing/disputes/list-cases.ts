import { eq, getTableColumns, lt, sql, type SQL } from 'drizzle-orm';
import { disputeApprovals, disputeCases, type CaseOutcome, type DisputeCase } from '@/db/schema/disputes';
import { operators } from '@/db/schema/partners';
import { ownRows, type Context } from '@/lib/core/auth/actor';
import { equalTo, search, views, type FilterValues } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { Address } from '@/lib/core/lists/definition';
import { numberFilter } from '@/lib/core/lists/filters';
import { round, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { billingSide, otherSide, sideOf } from './cases/sides';
import { CASE_OUTCOME_LABELS, caseNumber } from './cases/wording';

/** A case as one side sees it. Nothing in it is hidden from that side. */
export interface CaseSummary {
  id: number;
  partner: string;
  title: string;
  explanation: string;
  subject: string;
  period: string;
  fileId: number | null;
  invoiceId: number | null;
  /** The viewer's side sent the bill. */
  youBill: boolean;
  yourTurn: boolean;
  dueOn: Day;
  overdue: boolean;
  outcome: CaseOutcome | null;
  currency: string;
  decimalPlaces: number;
  sessions: number;
  amount: Decimal;
  openSessions: number;
  openAmount: Decimal;
  openExpected: Decimal;
  owedAmount: Decimal;
  version: number;
  openedAt: Date;
}

export function summarise(ctx: Context, dispute: DisputeCase): CaseSummary {
  const side = sideOf(ctx.actor);
  const open = dispute.status === 'open';
  return {
    id: dispute.id,
    partner: dispute.partner,
    title: side === 'us' ? dispute.title : dispute.publicTitle,
    explanation: side === 'us' ? dispute.explanation : dispute.publicExplanation,
    subject: dispute.subject,
    period: dispute.period,
    fileId: dispute.fileId,
    invoiceId: dispute.invoiceId,
    youBill: billingSide(dispute) === side,
    yourTurn: open && dispute.turn === side,
    dueOn: dispute.dueOn,
    overdue: open && dispute.dueOn < dayOf(ctx.now()),
    outcome: dispute.outcome,
    currency: dispute.currency,
    decimalPlaces: dispute.decimalPlaces,
    sessions: dispute.sessions,
    amount: dispute.amount,
    openSessions: dispute.openSessions,
    openAmount: dispute.openAmount,
    openExpected: dispute.openExpected,
    owedAmount: dispute.owedAmount,
    version: dispute.version,
    openedAt: dispute.openedAt,
  };
}

export type CaseView = 'open' | 'yours' | 'theirs' | 'overdue' | 'finance' | 'closed' | 'all';

/** The open cases, unless the address names a view or a file. */
export const viewOf = ({ view, file }: FilterValues): CaseView => (view as CaseView) ?? (file ? 'all' : 'open');

function viewConditions(ctx: Context): Record<CaseView, SQL> {
  const side = sideOf(ctx.actor);
  const open = eq(disputeCases.status, 'open');
  const pending = ctx.db
    .select({ id: disputeApprovals.caseId })
    .from(disputeApprovals)
    .where(eq(disputeApprovals.status, 'pending'));
  return {
    open,
    yours: sql`${open} and ${eq(disputeCases.turn, side)}`,
    theirs: sql`${open} and ${eq(disputeCases.turn, otherSide(side))}`,
    overdue: sql`${open} and ${lt(disputeCases.dueOn, dayOf(ctx.now()))}`,
    finance: side === 'us' ? sql`${disputeCases.id} in ${pending}` : sql`false`,
    closed: eq(disputeCases.status, 'closed'),
    all: sql`true`,
  };
}

export function caseList(ctx: Context): List<CaseSummary> {
  const isOurs = sideOf(ctx.actor) === 'us';
  const { id, partner, subject, fileId, sessions, amount, dueOn } = disputeCases;
  const title = isOurs ? disputeCases.title : disputeCases.publicTitle;
  const conditions = viewConditions(ctx);
  return defineList(ctx.db, {
    from: disputeCases,
    select: getTableColumns(disputeCases),
    toRows: (found) => found.map((dispute) => summarise(ctx, dispute)),
    where: ownRows(ctx.actor, partner),
    order: [id],
    key: id,
    defaultSort: (filters) => (['closed', 'all'].includes(viewOf(filters)) ? '-id' : 'due'),
    filters: {
      q: search('Search cause, file or case', title, subject, partner, sql`'D-' || ${id}`),
      view: views(conditions, { otherwise: (filters) => conditions[viewOf(filters)] }),
      partner: equalTo(partner, { label: 'Partner' }),
      file: equalTo(
        fileId,
        undefined,
        numberFilter().transform((number) => number?.toString()),
      ),
    },
    money: (row) => ({ currency: row.currency, places: row.decimalPlaces }),
    columns: {
      id: { header: 'Case', value: (row) => caseNumber(row.id), sort: id, bare: true },
      partner: isOurs && { header: 'Partner', sort: partner, bare: true },
      title: { header: 'Cause', wrap: true },
      side: { header: 'Side', value: (row) => (row.youBill ? 'Receivable' : 'Payable'), hideBelow: 'lg' },
      sessions: { header: 'Sessions', type: 'count', sort: sessions, hideBelow: 'md' },
      amount: { header: 'Billed', type: 'amount', sort: amount },
      status: { header: 'Status', value: (row) => (row.outcome ? CASE_OUTCOME_LABELS[row.outcome] : 'Open') },
      due: { header: 'Due', value: (row) => (row.outcome ? '' : row.dueOn), sort: dueOn },
    },
    export: {
      name: 'disputes',
      columns: [
        'id',
        { header: 'Partner', value: (row) => row.partner },
        'side',
        'title',
        { header: 'File or invoice', value: (row) => row.subject },
        { header: 'Month', value: (row) => row.period },
        'status',
        'due',
        'sessions',
        { header: 'Currency', value: (row) => row.currency },
        { header: 'Billed', value: (row) => round(row.amount, row.decimalPlaces), numeric: true },
        { header: 'In dispute', value: (row) => round(row.openAmount, row.decimalPlaces), numeric: true },
        { header: 'Owed', value: (row) => round(row.owedAmount, row.decimalPlaces), numeric: true },
      ],
    },
  });
}

/** Over the open cases among those that the address's other filters leave. */
export function sumInDispute(ctx: Context, address: Address = {}): Promise<{ currency: string; amount: Decimal }[]> {
  return ctx.db
    .select({ currency: disputeCases.currency, amount: sql<string>`sum(${disputeCases.openAmount})` })
    .from(disputeCases)
    .where(caseList(ctx).matching({ ...address, view: 'open' }))
    .groupBy(disputeCases.currency)
    .orderBy(disputeCases.currency);
}

export async function listDisputingPartners(ctx: Context): Promise<{ value: string; label: string }[]> {
  return ctx.db
    .selectDistinct({ value: operators.wriCode, label: operators.name })
    .from(disputeCases)
    .innerJoin(operators, eq(operators.wriCode, disputeCases.partner))
    .where(ownRows(ctx.actor, disputeCases.partner))
    .orderBy(operators.name);
}
