import { and, eq, inArray, or } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { billedSessions, clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { disputeCases, type DisputeCase, type OutcomeSum } from '@/db/schema/disputes';
import { findingsOf } from '@/lib/clearing/files/file-sums';
import { codeLabel } from '@/lib/clearing/files/labels';
import { termsOn, type Direction } from '@/lib/contracts/agreements/terms/contract';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, ownRows, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { querySessions } from '@/lib/clearing/judge/query-sessions';
import { NotFound, Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isZero } from '@/lib/core/money/decimal';
import { counted } from '@/lib/core/text/wording';
import { addDays, dayOf, lastDay, type Day, type Period } from '@/lib/core/time/calendar';
import { logEvent, tellSide } from './cases/case-log';
import type { InvoiceLedger } from './cases/invoice-ledger';
import { invoiceRoom, overlapOnInvoice, overlapOnSessions } from './cases/invoice-room';
import { NEGOTIATORS } from './make-move';
import { amountSchema, idSchema, requiredText, textSchema } from './cases/moves';
import { checkAmount } from './cases/plan-move';
import { nextDueDay } from './cases/policy';
import { storeTally, tallySessions } from './cases/refresh-case';
import { otherSide, sideOf } from './cases/sides';
import { caseFieldsOf, isAnswered } from './cases/sync-cases';
import { caseMoney, caseNumber, countSessions } from './cases/wording';

const complaint = {
  title: requiredText('Say in a few words what is wrong').pipe(z.string().max(120, 'Keep it under 120 characters')),
  reason: requiredText('Give the reason'),
  /** It is for other money than an earlier case on the same month. */
  inAddition: z.boolean().optional(),
};

export const sessionsDisputeSchema = z
  .object({
    ...complaint,
    fileId: idSchema,
    recordNumbers: z.array(idSchema).min(1).max(10_000).optional(),
    /** Multi-Session IDs or subscribers. */
    identifiers: z.array(textSchema.max(253)).min(1).max(10_000).optional(),
    wholeFile: z.boolean().optional(),
    findings: z.boolean().optional(),
  })
  .refine(
    (input) => [input.recordNumbers, input.identifiers, input.wholeFile, input.findings].filter(Boolean).length === 1,
    {
      path: ['identifiers'],
      message: 'Either name the sessions, or choose the whole file',
    },
  );

export const invoiceDisputeSchema = z.object({
  ...complaint,
  invoiceId: idSchema,
  direction: z.enum(['inbound', 'outbound']),
  amount: amountSchema,
});

interface Bill {
  partner: string;
  direction: Direction;
  period: Period;
}

/** The last day on which a bill that arrived on `since` can be disputed. */
export async function windowEnd(ctx: Context, { partner, direction, period }: Bill, since: Day): Promise<Day> {
  const contract = await findContract(ctx.db, partner);
  const terms = contract && termsOn(contract, direction, lastDay(period));
  if (!terms) throw new Refusal(`No agreement covers ${period}.`);
  return addDays(since, terms.disputeWindowDays);
}

async function requireWindow(tx: TxContext, bill: Bill, since: Day): Promise<void> {
  const end = await windowEnd(tx, bill, since);
  if (dayOf(tx.now()) > end) throw new Refusal(`The agreement’s window for disputing this ended on ${end}.`);
}

function refuseOverlap(overlap: string | undefined, { inAddition }: { inAddition?: boolean }): void {
  if (overlap && !inAddition) throw refusalAt('inAddition', `${overlap} The same money cannot be disputed twice.`);
}

export async function findDisputableFile(ctx: Context, fileId: number): Promise<ClearingFile> {
  const [file] = await ctx.db
    .select()
    .from(clearingFiles)
    .where(
      and(eq(clearingFiles.id, fileId), eq(clearingFiles.role, 'bill'), ownRows(ctx.actor, clearingFiles.partner)),
    );
  if (!file || file.status === 'missing') throw new NotFound('There is no such file.');
  return file;
}

/** Why no case can be opened on a file. */
export function obstacleToDispute(file: ClearingFile): string | undefined {
  if (file.isTest) return 'A test file never touches money, so there is nothing to dispute.';
  if (!isAnswered(file)) return 'This file has not been answered yet. Its answer is the place to reject sessions.';
  if (file.status !== 'taken') return 'This file was rejected whole, so none of it counts.';
  if (file.replacedBy !== null) return 'A revision has replaced this file. Dispute the sessions there.';
  return file.archived ? 'This file’s sessions have been archived.' : undefined;
}

/** Takes accepted sessions out of what is owed, and into a new case. */
export async function disputeSessions(ctx: Context, input: unknown): Promise<DisputeCase> {
  requireRole(ctx.actor, NEGOTIATORS);
  const { fileId, recordNumbers, identifiers, findings, ...words } = validate(sessionsDisputeSchema, input);
  if (findings) requireRole(ctx.actor, MANAGERS);
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [(await findDisputableFile(tx, fileId)).partner]);
    const file = await findDisputableFile(tx, fileId);
    const obstacle = obstacleToDispute(file);
    if (obstacle) throw new Refusal(obstacle);
    const fields = caseFieldsOf(file);
    await requireWindow(tx, fields, dayOf(file.recordedAt));
    refuseOverlap(await overlapOnSessions(tx, fields), words);
    if (identifiers) await requireKnown(tx, fileId, identifiers);

    const where = recordNumbers
      ? inArray(billedSessions.recordNumber, recordNumbers)
      : identifiers && namedBy(identifiers);
    const dispute = await insertCase(tx, fields, words);
    const queried = await querySessions(tx, { fileId, where, detail: words.title, caseId: dispute.id, findings });
    if (queried === 0)
      throw new Refusal('None of those sessions is accepted: each is in dispute, or has been resolved.');
    return finishOpening(tx, dispute, await tallySessions(tx, dispute.id));
  });
}

/** Opens one case for every finding of a bill of calls, as they were shown. */
export async function disputeFindings(ctx: Context, input: unknown): Promise<DisputeCase> {
  requireRole(ctx.actor, MANAGERS);
  const { fileId, shown } = validate(z.object({ fileId: idSchema, shown: shownSchema }), input);
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [(await findDisputableFile(tx, fileId)).partner]);
    const file = await findDisputableFile(tx, fileId);
    const findings = findingsOf(file);
    if (findings.length === 0) throw new Refusal(`${file.name} has no findings.`);
    requireAsShown(`The findings in ${file.name}`, shown, fingerprintOf(findings));
    const reason = findings
      .map(({ code, sessions }) => `${codeLabel(code, true)}: ${counted(sessions, 'call')}.`)
      .join(' ');
    return disputeSessions(tx, {
      fileId,
      findings: true,
      title: 'Calls that our accounting does not bear out',
      reason,
    });
  });
}

function namedBy(identifiers: string[]): ReturnType<typeof or> {
  return or(inArray(billedSessions.multiSessionId, identifiers), inArray(billedSessions.subscriber, identifiers));
}

async function requireKnown(tx: TxContext, fileId: number, identifiers: string[]): Promise<void> {
  const found = await tx.db
    .selectDistinct({ id: billedSessions.multiSessionId, subscriber: billedSessions.subscriber })
    .from(billedSessions)
    .where(and(eq(billedSessions.fileId, fileId), namedBy(identifiers)));
  const known = new Set(found.flatMap(({ id, subscriber }) => [id, subscriber]));
  const unknown = identifiers.filter((identifier) => !known.has(identifier));
  if (unknown.length === 0) return;
  const message = `Not in this file: ${unknown.slice(0, 5).join(', ')}${unknown.length > 5 ? ' and more' : ''}`;
  throw refusalAt('identifiers', message);
}

/** The books stand until the case is resolved. */
export async function disputeInvoice(ctx: Context, ledger: InvoiceLedger, input: unknown): Promise<DisputeCase> {
  const { invoiceId, direction, amount, ...words } = validate(invoiceDisputeSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [(await invoiceRoom(tx, ledger, direction, invoiceId)).partner]);
    const invoice = await invoiceRoom(tx, ledger, direction, invoiceId);
    const { partner, period, currency, number, issuedOn, total } = invoice;
    refuseOverlap(overlapOnInvoice(invoice), words);
    await requireWindow(tx, { partner, direction, period }, issuedOn);
    const money = { currency, decimalPlaces: currencyPlaces(currency) };
    const billed = checkAmount(money, amount, total);
    if (isZero(billed)) throw new Refusal('Give an amount above zero.', { amount: 'Give an amount above zero.' });
    const [open] = await tx.db
      .select()
      .from(disputeCases)
      .where(and(eq(disputeCases.invoiceId, invoiceId), eq(disputeCases.status, 'open')));
    if (open) throw new Refusal(`${caseNumber(open.id)} is already open on this invoice.`);
    const dispute = await insertCase(tx, { partner, direction, invoiceId, subject: number, period, ...money }, words);
    return finishOpening(tx, dispute, [{ outcome: 'open', sessions: 0, billed, expected: '0', owed: '0' }]);
  });
}

type Subject = Omit<ReturnType<typeof caseFieldsOf>, 'fileId'> & { fileId?: number | null; invoiceId?: number };

async function insertCase(
  tx: TxContext,
  subject: Subject,
  { title, reason }: { title: string; reason: string },
): Promise<DisputeCase> {
  const [dispute] = await tx.db
    .insert(disputeCases)
    .values({
      ...subject,
      title,
      explanation: reason,
      publicTitle: title,
      publicExplanation: reason,
      turn: otherSide(sideOf(tx.actor)),
      dueOn: await nextDueDay(tx),
      openedAt: tx.now(),
    })
    .returning();
  return dispute;
}

async function finishOpening(tx: TxContext, dispute: DisputeCase, tally: OutcomeSum[]): Promise<DisputeCase> {
  const stored = await storeTally(tx, dispute, tally);
  const side = sideOf(tx.actor);
  const what = stored.fileId === null ? 'invoice' : `${countSessions(stored.sessions)} of`;
  const summary = `disputed ${caseMoney(stored, stored.amount)} on ${what} ${stored.subject}`;
  await logEvent(tx, stored.id, { kind: 'opened', side, author: tx.actor.name, summary });
  await tellSide(tx, stored, otherSide(side), summary);
  await recordAudit(tx, {
    action: 'dispute.open',
    summary: `${caseNumber(stored.id)}: ${tx.actor.name} ${summary}`,
    partner: stored.partner,
    subject: `dispute:${stored.id}`,
  });
  return stored;
}
