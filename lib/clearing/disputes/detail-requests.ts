import { and, eq, gt, isNull, notExists, or, sql, type SQL } from 'drizzle-orm';
import { alias } from 'drizzle-orm/pg-core';
import { z } from 'zod';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { detailReplies, type Side } from '@/db/schema/disputes';
import { recordAudit } from '@/lib/core/audit/record-audit';
import {
  FINANCE,
  inTransaction,
  MANAGERS,
  ownRows,
  requireRole,
  ROLES,
  type Actor,
  type Context,
  type Role,
  type TxContext,
} from '@/lib/core/auth/actor';
import { Forbidden, NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { notify } from '@/lib/core/notifications/notify';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { addDays, dayOf, type Day } from '@/lib/core/time/calendar';
import { idSchema, requiredText } from './cases/moves';
import { loadPolicy } from './cases/policy';
import { disputesPath, otherSide, sideOf } from './cases/sides';

// A request for detail is a reject file with DETAIL_REQUESTED. It changes no amount, so it opens no case.
// It waits for the side that billed until that replies, or until the side that asked acknowledges the bill.

export interface DetailRequest {
  id: number;
  partner: string;
  /** The bill that it is about. */
  file: Pick<ClearingFile, 'id' | 'name' | 'role'>;
  asker: Side;
  otherName: string;
  question: string;
  askedAt: Date;
  dueOn: Day;
  reply: { text: string; author: string; at: Date } | null;
}

const REPLY_SHOWN_DAYS = 14;

const request = alias(clearingFiles, 'request');
const bill = alias(clearingFiles, 'bill');

const staffFor = ({ role }: DetailRequest['file']): readonly Role[] => (role === 'summary' ? FINANCE : MANAGERS);

export function isToAnswer(actor: Actor, { asker, file, reply }: DetailRequest): boolean {
  return !reply && asker !== sideOf(actor) && (actor.role === 'partner' || staffFor(file).includes(actor.role));
}

async function findRequests(ctx: Context, where: SQL | undefined): Promise<DetailRequest[]> {
  const rows = await ctx.db
    .select({
      ...{ id: request.id, partner: request.partner, flow: request.flow },
      ...{ errors: request.fileErrors, askedAt: request.recordedAt },
      file: { id: bill.id, name: bill.name, role: bill.role },
      reply: { text: detailReplies.text, author: detailReplies.author, at: detailReplies.at },
    })
    .from(request)
    .innerJoin(bill, eq(bill.id, request.answersFileId))
    .leftJoin(detailReplies, eq(detailReplies.requestId, request.id))
    .where(
      and(
        sql`${request.role} in ('bill-reject', 'summary-reject') and ${request.fileErrors} @> '[{"code": "DETAIL_REQUESTED"}]'`,
        ownRows(ctx.actor, request.partner),
        where,
      ),
    )
    .orderBy(request.id);
  if (rows.length === 0) return [];
  const [directory, { responseDays }] = await Promise.all([loadDirectory(ctx.db), loadPolicy(ctx.db)]);
  return rows.map(({ flow, errors, ...row }) => ({
    ...row,
    asker: flow === 'sent' ? 'us' : 'partner',
    otherName: sideOf(ctx.actor) === 'us' ? nameOf(directory, row.partner) : directory.self.name,
    question: errors.flatMap(({ code, detail }) => (code === 'DETAIL_REQUESTED' ? detail : [])).join(' '),
    dueOn: addDays(dayOf(row.askedAt), responseDays),
  }));
}

/** Those that wait, oldest first, and those with a recent reply. */
export async function listDetailRequests(ctx: Context): Promise<DetailRequest[]> {
  requireRole(ctx.actor, ROLES);
  const [ack, revision] = [alias(clearingFiles, 'ack'), alias(clearingFiles, 'revision')];
  const acknowledgements = ctx.db
    .select({ id: ack.id })
    .from(revision)
    .innerJoin(ack, and(eq(ack.answersFileId, revision.id), eq(ack.role, 'acknowledgement')))
    .where(and(eq(revision.partner, bill.partner), eq(revision.name, bill.name), gt(ack.id, request.id)));
  const recently = new Date(addDays(dayOf(ctx.now()), -REPLY_SHOWN_DAYS));
  return findRequests(
    ctx,
    or(and(isNull(detailReplies.at), notExists(acknowledgements)), gt(detailReplies.at, recently)),
  );
}

/** Tells the side that is asked. */
export async function announceDetailRequest(ctx: Context, requestId: number): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  await inTransaction(ctx, async (tx) => {
    for (const found of await findRequests(tx, eq(request.id, requestId))) {
      await tell(tx, found, otherSide(found.asker), `asks for detail on ${found.file.name}`, found.question);
    }
  });
}

async function tell(
  tx: TxContext,
  { partner, file }: DetailRequest,
  side: Side,
  deed: string,
  detail: string,
): Promise<void> {
  const directory = await loadDirectory(tx.db);
  await notify(tx, {
    ...(side === 'us' ? { roles: staffFor(file) } : { partner }),
    title: `${side === 'us' ? nameOf(directory, partner) : directory.self.name} ${deed}`,
    detail,
    href: disputesPath(side),
  });
}

const replySchema = z.object({ requestId: idSchema, text: requiredText('Give the detail, or say how you sent it') });

export async function replyToDetailRequest(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ROLES);
  const { requestId, text } = validate(replySchema, input);
  await inTransaction(ctx, async (tx) => {
    const [found] = await findRequests(tx, eq(request.id, requestId));
    if (!found) throw new NotFound('There is no such request.');
    if (!isToAnswer(tx.actor, { ...found, reply: null })) throw new Forbidden('This request is not yours to answer.');
    const stored = await tx.db
      .insert(detailReplies)
      .values({ requestId, text, author: tx.actor.name, at: tx.now() })
      .onConflictDoNothing()
      .returning();
    if (stored.length === 0) throw new Refusal('Someone has replied to this request already. Reload the page.');
    const deed = `replied to the request for detail on ${found.file.name}`;
    await tell(tx, found, found.asker, deed, text);
    await recordAudit(tx, {
      action: 'answer.reply_detail',
      summary: `${tx.actor.name} ${deed}.`,
      partner: found.partner,
      subject: `file:${found.file.id}`,
      details: { text },
    });
  });
}
