import { and, count, desc, eq, isNull, or, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { notificationReceipts, notifications } from '@/db/schema/core';
import { ownRows, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';

export interface ListedNotification {
  id: number;
  at: Date;
  title: string;
  detail: string | null;
  href: string;
  unread: boolean;
}

const MOST_COUNTED = 500;

function addressedTo({ actor }: Context): SQL | undefined {
  return and(
    sql`${actor.role} = any (${notifications.roles})`,
    ownRows(actor, notifications.partner) ?? isNull(notifications.partner),
    or(isNull(notifications.userId), eq(notifications.userId, actor.userId ?? 0)),
    sql`${notifications.causedBy} is distinct from ${actor.userId ?? 0}`,
  );
}

function receiptOf({ actor }: Context): SQL | undefined {
  return and(
    eq(notificationReceipts.notificationId, notifications.id),
    eq(notificationReceipts.userId, actor.userId ?? 0),
  );
}

export function notificationList(ctx: Context): List<ListedNotification> {
  const { id, at, title, detail, href } = notifications;
  return defineList(ctx.db, {
    from: notifications,
    join: (query) => query.leftJoin(notificationReceipts, receiptOf(ctx)),
    select: { id, at, title, detail, href, unread: sql<boolean>`${notificationReceipts.readAt} is null` },
    where: addressedTo(ctx),
    order: [descending(at), descending(id)],
    large: true,
    columns: {},
  });
}

/** Every page asks, so it looks only among the latest. */
export async function countUnread(ctx: Context): Promise<number> {
  const latest = ctx.db
    .select({ readAt: notificationReceipts.readAt })
    .from(notifications)
    .leftJoin(notificationReceipts, receiptOf(ctx))
    .where(addressedTo(ctx))
    .orderBy(desc(notifications.at), desc(notifications.id))
    .limit(MOST_COUNTED)
    .as('latest');
  const [{ unread }] = await ctx.db.select({ unread: count() }).from(latest).where(isNull(latest.readAt));
  return unread;
}

async function markRead(ctx: Context, which?: SQL): Promise<void> {
  if (ctx.actor.userId === null) return;
  await ctx.db.execute(sql`
    insert into notification_receipts (user_id, notification_id, read_at)
    select ${ctx.actor.userId}, id, ${ctx.now().toISOString()} from notifications where ${and(addressedTo(ctx), which)}
    on conflict (user_id, notification_id) do update set read_at = excluded.read_at
    where notification_receipts.read_at is null`);
}

export const markAllRead = (ctx: Context): Promise<void> => markRead(ctx);

export async function markOneRead(ctx: Context, id: unknown): Promise<void> {
  await markRead(ctx, eq(notifications.id, validate(z.int32(), id)));
}
