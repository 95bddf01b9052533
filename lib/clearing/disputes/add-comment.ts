import { and, count, eq, isNotNull } from 'drizzle-orm';
import { z } from 'zod';
import { disputeEvents } from '@/db/schema/disputes';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { readBlob, writeBlob } from '@/lib/core/io/blobs';
import { logEvent, passTurn, tellSide } from './cases/case-log';
import { idSchema, textSchema } from './cases/moves';
import { findOpenOffer } from './cases/plan-move';
import { findCase, lockCase } from './cases/refresh-case';
import { otherSide, sideOf } from './cases/sides';
import { caseNumber, MAX_ATTACHMENT_BYTES } from './cases/wording';

const MAX_ATTACHMENTS = 100;

const inputSchema = z
  .object({
    caseId: idSchema,
    text: textSchema,
    internal: z.boolean().default(false),
    attachment: z
      .object({
        name: textSchema.min(1).max(200, 'The file’s name is too long'),
        bytes: z
          .instanceof(Uint8Array)
          .refine((bytes) => bytes.length > 0, 'The file is empty')
          .refine((bytes) => bytes.length <= MAX_ATTACHMENT_BYTES, 'The file is larger than 20 MB'),
      })
      .optional(),
  })
  .refine(({ text, attachment }) => text || attachment, {
    path: ['text'],
    message: 'Write something, or attach a file',
  });

/** A message to the other side, which hands it the turn; or a note that only our staff see. */
export async function addComment(ctx: Context, input: unknown): Promise<void> {
  const { caseId, text, internal, attachment } = validate(inputSchema, input);
  if (internal) requireRole(ctx.actor, STAFF);
  await inTransaction(ctx, async (tx) => {
    const dispute = await lockCase(tx, caseId);
    const side = sideOf(tx.actor);
    if (attachment) await requireRoom(tx, caseId);
    const blob = attachment && (await writeBlob(tx.db, [attachment.bytes]));
    const summary = internal ? 'added an internal note' : text ? 'commented' : 'attached a file';
    await logEvent(tx, caseId, {
      kind: 'comment',
      side,
      author: tx.actor.name,
      internal,
      summary,
      text: text || null,
      attachmentName: attachment?.name,
      attachmentSize: blob?.size,
      blobId: blob?.id,
    });
    await recordAudit(tx, {
      action: internal ? 'dispute.note' : 'dispute.comment',
      summary: `${caseNumber(caseId)}: ${tx.actor.name} ${summary}`,
      partner: dispute.partner,
      subject: `dispute:${caseId}`,
    });
    if (internal) return;
    // Words do not answer an offer.
    if (dispute.status === 'open' && dispute.turn === side && !(await findOpenOffer(tx, caseId))) {
      await passTurn(tx, dispute, otherSide(side));
    }
    await tellSide(tx, dispute, otherSide(side), `${summary} on a dispute`);
  });
}

async function requireRoom(tx: TxContext, caseId: number): Promise<void> {
  const [{ files }] = await tx.db
    .select({ files: count() })
    .from(disputeEvents)
    .where(and(eq(disputeEvents.caseId, caseId), isNotNull(disputeEvents.blobId)));
  if (files >= MAX_ATTACHMENTS) throw new Refusal(`A dispute holds at most ${MAX_ATTACHMENTS} attachments.`);
}

export async function readAttachment(
  ctx: Context,
  caseId: number,
  eventId: number,
): Promise<{ fileName: string; body: AsyncIterable<Uint8Array> }> {
  await findCase(ctx, caseId);
  const [event] = idSchema.safeParse(eventId).success
    ? await ctx.db
        .select()
        .from(disputeEvents)
        .where(and(eq(disputeEvents.id, eventId), eq(disputeEvents.caseId, caseId)))
    : [];
  if (!event?.blobId || (event.internal && sideOf(ctx.actor) === 'partner')) {
    throw new NotFound('There is no such attachment.');
  }
  return { fileName: event.attachmentName ?? 'attachment', body: readBlob(ctx.db, event.blobId) };
}
