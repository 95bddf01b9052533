import { and, asc, count, desc, eq, lt, or, sql, type Column, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { disputeApprovals, disputeCases, type CaseOutcome, type DisputeCase } from '@/db/schema/disputes';
import { operators } from '@/db/schema/partners';
import { ownRows, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { choiceFilter, numberFilter, textFilter } from '@/lib/core/lists/filters';
import type { Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { billingSide, otherSide, sideOf } from './cases/sides';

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

export const CASE_VIEWS = ['open', 'yours', 'theirs', 'overdue', 'finance', 'closed', 'all'] as const;
export type CaseView = (typeof CASE_VIEWS)[number];
export const CASES_PER_PAGE = 50;

export const caseFilterSchema = z.object({
  view: choiceFilter(CASE_VIEWS),
  partner: textFilter,
  file: numberFilter(),
  q: textFilter,
  sort: z.string().optional().catch(undefined),
  page: z.coerce.number().int().min(1).max(1_000_000).catch(1),
});
type CaseFilter = z.output<typeof caseFilterSchema>;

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

function scopeOf(ctx: Context, { partner, file, q }: CaseFilter): SQL | undefined {
  const title = sideOf(ctx.actor) === 'us' ? disputeCases.title : disputeCases.publicTitle;
  const searched = [title, disputeCases.subject, disputeCases.partner, sql`'D-' || ${disputeCases.id}`];
  return and(
    ownRows(ctx.actor, disputeCases.partner),
    partner ? eq(disputeCases.partner, partner) : undefined,
    file ? eq(disputeCases.fileId, file) : undefined,
    q ? or(...searched.map((text) => sql`strpos(lower(${text}), lower(${q})) > 0`)) : undefined,
  );
}

export interface CaseList {
  view: CaseView;
  page: number;
  cases: CaseSummary[];
  counts: Record<CaseView, number>;
  inDispute: { currency: string; decimalPlaces: number; amount: Decimal }[];
}

export async function listCases(ctx: Context, input: unknown = {}, size: number = CASES_PER_PAGE): Promise<CaseList> {
  const filter = validate(caseFilterSchema, input);
  const view = filter.view ?? (filter.file ? 'all' : 'open');
  const scope = scopeOf(ctx, filter);
  const conditions = viewConditions(ctx);
  const columns: Record<string, Column> = {
    id: disputeCases.id,
    partner: disputeCases.partner,
    amount: disputeCases.amount,
    sessions: disputeCases.sessions,
    due: disputeCases.dueOn,
  };
  const byDefault = view === 'closed' || view === 'all' ? desc(disputeCases.id) : asc(disputeCases.dueOn);
  const sortKey = filter.sort?.replace(/^-/, '') ?? '';
  const order = Object.hasOwn(columns, sortKey) ? (filter.sort === sortKey ? asc : desc)(columns[sortKey]) : byDefault;
  const counters = Object.fromEntries(
    CASE_VIEWS.map((name) => [name, sql`${count()} filter (where ${conditions[name]})`.mapWith(Number)]),
  ) as Record<CaseView, SQL<number>>;
  const [rows, [counts], inDispute] = await Promise.all([
    ctx.db
      .select()
      .from(disputeCases)
      .where(and(scope, conditions[view]))
      .orderBy(order, disputeCases.id)
      .limit(size)
      .offset((filter.page - 1) * size),
    ctx.db.select(counters).from(disputeCases).where(scope),
    ctx.db
      .select({
        currency: disputeCases.currency,
        decimalPlaces: sql<number>`max(${disputeCases.decimalPlaces})`,
        amount: sql<string>`sum(${disputeCases.openAmount})`,
      })
      .from(disputeCases)
      .where(and(scope, conditions.open))
      .groupBy(disputeCases.currency)
      .orderBy(disputeCases.currency),
  ]);
  return { view, page: filter.page, cases: rows.map((row) => summarise(ctx, row)), counts, inDispute };
}

export async function listDisputingPartners(ctx: Context): Promise<{ value: string; label: string }[]> {
  return ctx.db
    .selectDistinct({ value: operators.wriCode, label: operators.name })
    .from(disputeCases)
    .innerJoin(operators, eq(operators.wriCode, disputeCases.partner))
    .where(ownRows(ctx.actor, disputeCases.partner))
    .orderBy(operators.name);
}
