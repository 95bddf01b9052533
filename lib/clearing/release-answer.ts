import { eq } from 'drizzle-orm';
import type { Lane } from '@/db/lane';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { recordAudit } from '@/lib/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context } from '@/lib/auth/actor';
import { Refusal } from '@/lib/errors/refusal';
import { loadSelf } from '@/lib/partners/directory';
import { loadPricing } from '@/lib/rating/pricing';
import { epochOf } from '@/lib/time/calendar';
import { prefixOf } from './file-name';
import { countOf, lockFile, priceListOf, updateFile } from './files';
import { announceOutcomes } from './follow-billings';
import type { AnswerHeader, FileError } from './format';
import { freezeRateOf } from './judge-file';
import { judgeX4 } from './judge-x4';
import { refreshBooks } from './refresh-books';
import { sendFile } from './send-file';
import { storedRejects } from './stored-rejects';
import { ackXml, rejectXml, type RejectBatch } from './write-xml';

/** Writes the one answer to a received file, and returns it. From then on its verdicts stand. */
export async function releaseAnswer(ctx: Context, fileId: number): Promise<ClearingFile> {
  requireRole(ctx.actor, STAFF);
  await refreshBooks(ctx);
  return inTransaction(ctx, async (tx) => {
    const file = await judgeX4(tx.db, await lockFile(tx.db, fileId));
    if (file.kind !== 'X4') requireRole(ctx.actor, MANAGERS);
    if (file.answerState !== 'draft') throw new Refusal(`${file.name} has no draft answer to release.`);
    if (file.status === 'waiting') throw new Refusal(`The answer to ${file.name} waits for ${file.waitingFor}.`);
    const pricing = await loadPricing(tx.db, file.partner);
    if (file.kind === 'X5' && file.status === 'taken') await freezeRateOf(tx.db, pricing, file);
    const prices = file.rejectedSessions > 0 ? await priceListOf(pricing, file) : undefined;
    const answer = await sendAnswer(
      tx,
      file,
      file.fileErrors,
      prices && ((lane) => storedRejects(tx.db, file, prices, lane)),
    );
    const released = await updateFile(tx.db, file.id, { answerState: 'released', answeredAt: tx.now() });
    if (file.rejectedSessions > 0) await announceOutcomes(tx.db, released);
    const verdict =
      answer.kind === 'Ack'
        ? 'acknowledges'
        : file.rejectedSessions > 0
          ? `rejects ${countOf(file.rejectedSessions, 'session')} of`
          : 'rejects';
    await recordAudit(tx, {
      action: 'answer.release',
      summary: `Released ${answer.name}, which ${verdict} ${file.name}.`,
      partner: file.partner,
      subject: `file:${file.id}`,
    });
    return answer;
  });
}

export interface Released {
  files: ClearingFile[];
  waiting: { partner: string; reason: string }[];
}

export async function releaseAllAnswers(ctx: Context): Promise<Released> {
  requireRole(ctx.actor, MANAGERS);
  await refreshBooks(ctx);
  const drafts = await ctx.db
    .select({ id: clearingFiles.id, partner: clearingFiles.partner })
    .from(clearingFiles)
    .where(eq(clearingFiles.answerState, 'draft'))
    .orderBy(clearingFiles.partner, clearingFiles.prefix, clearingFiles.ordinal, clearingFiles.id);
  const released: Released = { files: [], waiting: [] };
  for (const { id, partner } of drafts) {
    try {
      released.files.push(await releaseAnswer(ctx, id));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      released.waiting.push({ partner, reason: error.message });
    }
  }
  return released;
}

/** An acknowledgement if there is nothing to reject. The transaction holds the partner's lock. */
export async function sendAnswer(
  tx: Context,
  file: ClearingFile,
  errors: FileError[],
  rejects?: (lane: Lane) => AsyncIterable<RejectBatch>,
): Promise<ClearingFile> {
  const { partner, period, day, currency, decimalPlaces, isTest } = file;
  const accepts = errors.length === 0 && !rejects;
  const self = await loadSelf(tx.db);
  const headerOf = (answer: ClearingFile): AnswerHeader => ({
    fileName: answer.name,
    sender: self.wriCode,
    recipient: partner,
    createdAt: epochOf(answer.createdAt),
    originalFileName: file.name,
    originalCreatedAt: file.header?.createdAt,
    isTest,
  });
  const answer = await sendFile(
    tx,
    {
      partner,
      period,
      day,
      currency,
      decimalPlaces,
      kind: accepts ? 'Ack' : file.kind === 'X4' ? 'X4R' : 'X5R',
      direction: 'outbound',
      prefix: prefixOf(file.kind === 'X4' ? 'M' : 'D', accepts ? 'A' : 'R', isTest),
      answersFileId: file.id,
      fileErrors: errors,
      ...(rejects && { rejectedSessions: file.rejectedSessions, rejectedAmount: file.rejectedAmount }),
    },
    (row, lane) =>
      accepts ? [ackXml(headerOf(row))] : rejectXml(headerOf(row), errors, rejects?.(lane) ?? [], decimalPlaces ?? 2),
  );
  return updateFile(tx.db, answer.id, { header: headerOf(answer) });
}
