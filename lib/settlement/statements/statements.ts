import { and, desc, eq, sql } from 'drizzle-orm';
import { closedPeriods, nettingStatements, supersededStatements, type NettingStatement } from '@/db/schema/settlement';
import { ownRows, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { abs, compare, isZero, round } from '@/lib/core/money/decimal';
import { currencyPlaces } from '@/lib/core/money/currency';
import type { Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import type { StatementPayment } from './statement-payments';
import { money } from '@/lib/settlement/books/wording';
import type { StatementDraft } from './statement-payments';

export async function findClosing(
  ctx: Context,
  period: Period,
): Promise<typeof closedPeriods.$inferSelect | undefined> {
  requireRole(ctx.actor, STAFF);
  const [closing] = await ctx.db.select().from(closedPeriods).where(eq(closedPeriods.period, period));
  return closing;
}

export function listStatements(ctx: Context, period: Period): Promise<NettingStatement[]> {
  return ctx.db
    .select()
    .from(nettingStatements)
    .where(and(eq(nettingStatements.period, period), ownRows(ctx.actor, nettingStatements.partner)))
    .orderBy(sql`${nettingStatements.partner} collate "C"`, nettingStatements.currency);
}

export type SupersededStatement = typeof supersededStatements.$inferSelect;
export type DatedStatement = NettingStatement & { closedAt: Date; supersededAt?: Date };

/** Those of the month's earlier closes, the latest first. */
export function listSuperseded(ctx: Context, period: Period): Promise<SupersededStatement[]> {
  const { partner, supersededAt } = supersededStatements;
  return ctx.db
    .select()
    .from(supersededStatements)
    .where(and(eq(supersededStatements.period, period), ownRows(ctx.actor, partner)))
    .orderBy(desc(supersededAt), partner);
}

export async function getStatement(ctx: Context, id: number): Promise<DatedStatement> {
  const [row] = await ctx.db
    .select({ statement: nettingStatements, closedAt: closedPeriods.closedAt })
    .from(nettingStatements)
    .innerJoin(closedPeriods, eq(closedPeriods.period, nettingStatements.period))
    .where(and(eq(nettingStatements.id, id), ownRows(ctx.actor, nettingStatements.partner)));
  if (row) return { ...row.statement, closedAt: row.closedAt };
  const [superseded] = await ctx.db
    .select()
    .from(supersededStatements)
    .where(and(eq(supersededStatements.id, id), ownRows(ctx.actor, supersededStatements.partner)));
  if (!superseded) throw new NotFound('There is no such netting statement.');
  return superseded;
}

export const statementReference = ({ period, partner }: StatementDraft): string => `NET-${period}-${partner}`;

export const statementFileName = (statement: StatementDraft & { supersededAt?: Date }): string =>
  `${statementReference(statement)}${statement.supersededAt ? '-superseded' : ''}`;

/** Who pays whom, in words that are true from either side. */
export function paymentOutcome({ carriedTo, parties }: StatementDraft, { amount, currency }: StatementPayment): string {
  const sign = compare(amount, '0');
  const figure = money(round(abs(amount), currencyPlaces(currency)), currency);
  const [payer, payee] = sign > 0 ? [parties.partner, parties.self] : [parties.self, parties.partner];
  if (carriedTo) return `${figure} due to ${payee.name} is carried forward to ${monthName(carriedTo)}`;
  return sign === 0 ? 'Nothing to pay' : `${payer.name} pays ${payee.name} ${figure}`;
}

/** The payments that are not zero, or else one that is. */
export function duePayments({ payments }: StatementDraft): StatementPayment[] {
  const due = payments.filter(({ amount }) => !isZero(amount));
  return due.length > 0 ? due : payments.slice(0, 1);
}

export function statementOutcome(statement: StatementDraft): string {
  const due = duePayments(statement);
  const words = due.map((payment) => paymentOutcome(statement, payment)).join(', and ');
  return due.some(({ setOff }) => setOff !== undefined) ? `${words}, for all the month’s statements together` : words;
}
