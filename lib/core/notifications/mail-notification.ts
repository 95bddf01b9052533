import { and, eq, inArray, isNull, ne, sql } from 'drizzle-orm';
import { users } from '@/db/schema/auth';
import { notificationReceipts, notifications } from '@/db/schema/core';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { canSendMail, sendMail, type Mail } from './send-mail';
import { topicOf } from './topics';

/** One message to each active user whom it is for. A failure is thrown last, and a retry skips those already served. */
export async function mailNotification(
  ctx: Context,
  id: number,
  attachmentsOf?: (fileId: number) => Promise<Mail['attachments']>,
): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  if (!canSendMail()) return;
  const [notice] = await ctx.db.select().from(notifications).where(eq(notifications.id, id));
  if (!notice) return;
  const recipients = await ctx.db
    .select({ userId: users.id, email: users.email })
    .from(users)
    .leftJoin(
      notificationReceipts,
      and(eq(notificationReceipts.userId, users.id), eq(notificationReceipts.notificationId, id)),
    )
    .where(
      and(
        eq(users.active, true),
        inArray(users.role, notice.roles),
        notice.partner === null ? undefined : eq(users.partner, notice.partner),
        notice.userId === null ? undefined : eq(users.id, notice.userId),
        ne(users.id, notice.causedBy ?? 0),
        isNull(notificationReceipts.mailedAt),
        sql`${topicOf(notice.href) ?? ''} <> all (${users.mutedTopics})`,
      ),
    )
    .orderBy(users.id);
  const origin = process.env.ROAMLEDGER_URL?.replace(/\/$/, '');
  const link = origin ? `${origin}${notice.href}` : `Open ${notice.href} in the portal.`;
  const text = [notice.title, notice.detail, link].filter(Boolean).join('\n\n');
  const attachments = notice.fileId && recipients.length > 0 ? await attachmentsOf?.(notice.fileId) : undefined;
  const failures: unknown[] = [];
  for (const { userId, email } of recipients) {
    try {
      await sendMail(ctx.db, { to: email, subject: notice.title, text, attachments });
    } catch (error) {
      failures.push(error);
      continue;
    }
    await ctx.db
      .insert(notificationReceipts)
      .values({ userId, notificationId: id, mailedAt: ctx.now() })
      .onConflictDoUpdate({
        target: [notificationReceipts.userId, notificationReceipts.notificationId],
        set: { mailedAt: ctx.now() },
      });
  }
  if (failures.length > 0) throw failures[0];
}
