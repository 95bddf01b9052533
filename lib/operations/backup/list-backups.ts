import { basename } from 'node:path';
import { and, desc, getTableColumns, isNull, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { backups, type Backup } from '@/db/schema/operations';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import type { Todo } from '@/lib/core/notifications/todo';
import { counted } from '@/lib/core/text/wording';
import { HOUR_MS } from '@/lib/workflows/schedule/deadlines';
import { loadBackupSchedule } from './schedule';

/** A day and a half for the schedule. Whoever backs up from the command line may do it weekly. */
const OLD_AFTER_HOURS = { scheduled: 36, byHand: 8 * 24 };

export function backupList(ctx: Context): List<Backup> {
  requireRole(ctx.actor, ADMINS);
  return defineList(ctx.db, {
    from: backups,
    select: getTableColumns(backups),
    where: isNull(backups.removedAt),
    order: [descending(backups.id)],
    pageSize: 15,
    columns: {
      madeAt: { header: 'Made', type: 'time' },
      file: { header: 'File', value: ({ path }) => basename(path), hideBelow: 'lg' },
      bytes: { header: 'Size', type: 'bytes', hideBelow: 'sm' },
      state: { header: 'Status', wrap: true },
    },
  });
}

export async function findLastGoodBackup(db: Db): Promise<Backup | undefined> {
  return (
    await db
      .select()
      .from(backups)
      .where(and(isNull(backups.failure), isNull(backups.trialFailure)))
      .orderBy(desc(backups.id))
      .limit(1)
  )[0];
}

/** Nothing for an install that has never backed up this way: it may use Postgres's own tools. */
export async function findBackupWarning(db: Db, now: Date): Promise<{ title: string; detail?: string } | undefined> {
  const [{ folder, since }, good, [last]] = await Promise.all([
    loadBackupSchedule(db),
    findLastGoodBackup(db),
    db.select().from(backups).orderBy(desc(backups.id)).limit(1),
  ]);
  const fault = (folder && (last?.failure ?? last?.trialFailure)) || undefined;
  const from = good?.madeAt ?? (folder && since ? new Date(since) : now);
  const hours = (now.getTime() - from.getTime()) / HOUR_MS;

  if (!folder && good?.scheduled) return undefined;
  if (hours > OLD_AFTER_HOURS[folder ? 'scheduled' : 'byHand'])
    return {
      title: good
        ? `The last good backup is ${counted(Math.floor(hours / 24), 'day')} old`
        : 'No backup has succeeded yet',
      detail: fault,
    };
  return fault
    ? { title: last.failure ? 'The last backup failed' : 'The last backup failed its trial restore', detail: fault }
    : undefined;
}

export async function backupTodos(ctx: Context): Promise<Todo[]> {
  const warning = ADMINS.includes(ctx.actor.role) && (await findBackupWarning(ctx.db, ctx.now()));
  return warning ? [{ ...warning, href: '/backups', tone: 'urgent' }] : [];
}

export async function isBackupUnderWay(ctx: Context): Promise<boolean> {
  requireRole(ctx.actor, ADMINS);
  const jobs = await ctx.db.execute(sql`select from graphile_worker.jobs
    where task_identifier = 'back-up' and (locked_at is not null or (key = 'back-up-now' and attempts = 0))`);
  return jobs.length > 0;
}
