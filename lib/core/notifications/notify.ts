import { inArray } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { notifications } from '@/db/schema/core';
import { STAFF, type Role, type TxContext } from '@/lib/core/auth/actor';
import { enqueue } from '@/lib/core/jobs/enqueue';

export type Audience = { roles: readonly Role[] } | { partner: string } | { userId: number };

export interface Notice {
  title: string;
  detail?: string;
  /** A path that the audience can open: under /portal for a partner. */
  href: string;
  /** A clearing file for its e-mail to carry. */
  fileId?: number;
}

/** The actor is not told of their own action. */
export async function notify(tx: TxContext, notice: Audience & Notice): Promise<void> {
  const audience =
    'partner' in notice
      ? { roles: ['partner' as const], partner: notice.partner }
      : 'userId' in notice
        ? { roles: [...STAFF], userId: notice.userId }
        : { roles: notice.roles.filter((role) => role !== 'partner') };
  const { title, detail, href, fileId } = notice;
  const [{ id }] = await tx.db
    .insert(notifications)
    .values({ ...audience, title, detail, href, fileId, at: tx.now(), causedBy: tx.actor.userId })
    .returning({ id: notifications.id });
  await enqueue(tx.db, 'mail-notification', { id });
}

/** For a record that has gone, so that no notification leads nowhere. */
export async function forgetNotices(tx: Tx, href: string): Promise<void> {
  await tx.delete(notifications).where(inArray(notifications.href, [href, `/portal${href}`]));
}
