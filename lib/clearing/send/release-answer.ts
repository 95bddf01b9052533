import { and, eq, gt, inArray } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles, fileReturns, type ClearingFile } from '@/db/schema/clearing';
import { recountSubscribers } from '@/lib/clearing/files/subscriber-counts';
import { formatOf } from '@/lib/clearing/formats';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { loadPricing } from '@/lib/usage/rating/pricing';
import { addDays, dayOf, daysBetween } from '@/lib/core/time/calendar';
import { loadDrafts, requireDraftSeen, type SeenDraft } from '@/lib/clearing/judge/draft-answers';
import { lockFile, priceListOf, sourceOfFile, updateFile } from '@/lib/clearing/files/files';
import { announceOutcomes, followRelease } from '@/lib/clearing/judge/follow-billings';
import type { FileError, RejectedSession } from '@/lib/clearing/files/documents';
import { freezeRateOf } from '@/lib/clearing/judge/judge-file';
import { judgeSummary } from '@/lib/clearing/judge/judge-summary';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { counted } from '@/lib/core/text/wording';
import { answerHeaderOf, sendFile } from '@/lib/clearing/outbox/send-file';
import { storedRejects } from './stored-rejects';

/**
 * Writes the one answer to a received file, and returns it. A bill of calls gets none if nothing of it is returned.
 * From then on its verdicts stand.
 * With `seen`, the fingerprint of the draft that a person confirmed, no other answer goes out.
 */
export async function releaseAnswer(ctx: Context, fileId: number, seen?: string): Promise<ClearingFile | undefined> {
  requireRole(ctx.actor, STAFF);
  await refreshBooks(ctx);
  // Committed by itself, so that a person who is refused below then finds the draft as it is now.
  if (seen !== undefined) await inTransaction(ctx, async (tx) => judgeSummary(tx.db, await lockFile(tx.db, fileId)));
  return inTransaction(ctx, (tx) => releaseDraft(tx, fileId, seen));
}

export const describeRelease = (answer: ClearingFile | undefined): string =>
  answer ? `Released ${answer.name}.` : 'Accepted. Nothing is returned, so no file is sent.';

/** For a caller that refreshed the books before it took its locks. */
export async function releaseDraft(tx: TxContext, fileId: number, seen?: string): Promise<ClearingFile | undefined> {
  requireRole(tx.actor, STAFF);
  const file = await judgeSummary(tx.db, await lockFile(tx.db, fileId));
  if (file.role !== 'summary') requireRole(tx.actor, MANAGERS);
  if (file.answerState !== 'draft') throw new Refusal(`${file.name} has no draft answer to release.`);
  if (file.status === 'waiting') throw new Refusal(`The answer to ${file.name} waits for ${file.waitingFor}.`);
  requireDraftSeen(file, seen);
  const pricing = await loadPricing(tx.db, file.partner);
  if (file.role === 'bill' && file.status === 'taken') await freezeRateOf(tx.db, pricing, file);
  const prices = file.rejectedSessions > 0 ? await priceListOf(pricing, file) : undefined;
  const answer = await answerTo(tx, file, prices && storedRejects(tx.db, file, prices));
  const released = await updateFile(tx.db, file.id, {
    answerState: 'released',
    answeredAt: tx.now(),
    // The partner's days for a bill that we made run from when it is told.
    acceptedOn:
      file.acceptedOn && file.consent
        ? addDays(file.acceptedOn, daysBetween(dayOf(file.recordedAt), dayOf(tx.now())))
        : file.acceptedOn,
  });
  if (file.role === 'bill') await followRelease(tx.db, released);
  if (file.rejectedSessions > 0) await recountSubscribers(tx.db, released);
  if (file.rejectedSessions > 0) await announceOutcomes(tx.db, released);
  const verdict =
    answer?.role === 'acknowledgement'
      ? 'acknowledges'
      : file.rejectedSessions > 0
        ? `rejects ${counted(file.rejectedSessions, 'session')} of`
        : 'rejects';
  await recordAudit(tx, {
    action: 'answer.release',
    summary: answer
      ? `Released ${answer.name}, which ${verdict} ${file.name}.`
      : `Accepted ${file.name}, and returned nothing.`,
    partner: file.partner,
    subject: `file:${file.id}`,
  });
  return answer;
}

async function answerTo(
  tx: TxContext,
  file: ClearingFile,
  rejects?: AsyncIterable<RejectedSession[]>,
): Promise<ClearingFile | undefined> {
  if (file.byCall && file.status === 'missing') return returnMissing(tx, file);
  return file.byCall && file.fileErrors.length === 0 && !rejects
    ? undefined
    : sendAnswer(tx, file, file.fileErrors, rejects);
}

/** One return asks for this number, and for those that are missing right after it. */
async function returnMissing(tx: TxContext, first: ClearingFile): Promise<ClearingFile> {
  const { id, partner, prefix, status, answerState, name } = clearingFiles;
  const later = await tx.db
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(partner, first.partner),
        eq(prefix, first.prefix),
        eq(status, 'missing'),
        eq(answerState, 'draft'),
        gt(name, first.name),
      ),
    )
    .orderBy(name);
  const run = later.filter(({ ordinal }, place) => ordinal === first.ordinal! + place + 1).map((file) => file.id);
  const number = formatOf(first).readName(first.name).number!;
  const answer = await sendAnswer(tx, first, [{ ...first.fileErrors[0], numbers: [number, number + run.length] }]);
  if (run.length === 0) return answer;
  await tx.db.update(clearingFiles).set({ answerState: 'released', answeredAt: tx.now() }).where(inArray(id, run));
  await tx.db.insert(fileReturns).values(run.map((fileId) => ({ fileId, answerId: answer.id, recordNumbers: [] })));
  return answer;
}

export interface Released {
  /** Of the drafts. Not each makes a file. */
  count: number;
  files: ClearingFile[];
  waiting: { partner: string; reason: string }[];
}

/** Every draft, or just those that a person confirmed and that nobody has released since. */
export async function releaseAllAnswers(ctx: Context, confirmed?: SeenDraft[]): Promise<Released> {
  requireRole(ctx.actor, MANAGERS);
  return releaseEach(ctx, confirmed);
}

/** Finance may answer monthly summaries too. Each release checks that it is one. */
export function releaseSummaryAnswers(ctx: Context, confirmed: unknown): Promise<Released> {
  requireRole(ctx.actor, STAFF);
  return releaseEach(ctx, validate(z.array(z.object({ fileId: z.int32(), fingerprint: z.string() })), confirmed));
}

async function releaseEach(ctx: Context, confirmed?: SeenDraft[]): Promise<Released> {
  await refreshBooks(ctx);
  const seen = confirmed && new Map(confirmed.map(({ fileId, fingerprint }) => [fileId, fingerprint]));
  const drafts = (await loadDrafts(ctx.db)).filter(({ id }) => seen?.has(id) ?? true);
  const released: Released = { count: 0, files: [], waiting: [] };
  for (const { id, partner, status } of drafts) {
    try {
      const wentWithAnother =
        status === 'missing' && (await ctx.db.$count(fileReturns, eq(fileReturns.fileId, id))) > 0;
      const answer = wentWithAnother ? undefined : await releaseAnswer(ctx, id, seen?.get(id));
      if (answer) released.files.push(answer);
      released.count++;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      released.waiting.push({ partner, reason: error.message });
    }
  }
  return released;
}

/** An acknowledgement if there is nothing to reject. The transaction holds the partner's lock. */
export async function sendAnswer(
  tx: TxContext,
  file: ClearingFile,
  errors: FileError[],
  rejects?: AsyncIterable<RejectedSession[]>,
): Promise<ClearingFile> {
  const { partner, period, day, currency, decimalPlaces, isTest } = file;
  const format = formatOf(file);
  const reject = file.role === 'summary' ? 'summary-reject' : 'bill-reject';
  const role = errors.length === 0 && !rejects ? 'acknowledgement' : reject;
  const answer = await sendFile(
    tx,
    {
      partner,
      period,
      day,
      currency,
      decimalPlaces,
      isTest,
      format,
      role,
      direction: 'outbound',
      answers: file,
      fileErrors: errors,
      ...(rejects && { rejectedSessions: file.rejectedSessions, rejectedAmount: file.rejectedAmount }),
    },
    (row) =>
      format.writeAnswer({
        role,
        header: answerHeaderOf(row, file),
        answered: file.header ?? undefined,
        original: sourceOfFile(tx.db, file),
        errors,
        rejects: rejects ?? [],
        decimalPlaces: decimalPlaces ?? 2,
      }),
  );
  return updateFile(tx.db, answer.id, { header: answerHeaderOf(answer, file) });
}
