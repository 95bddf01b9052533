import { and, between, eq, getTableColumns, lt, max, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles as files, type ClearingFile } from '@/db/schema/clearing';
import { dailyUsage, sessions } from '@/db/schema/sessions';
import { unbilledSessions } from '@/db/schema/analyses';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { Decimal } from '@/lib/core/money/decimal';
import { addDays, dayOfEpoch, type Day } from '@/lib/core/time/calendar';
import type { Analysis } from '@/lib/clearing/files/stored-analysis';
import { OWN_COLUMNS, OWN_EXPORT, ownSessionKey, type OwnSession } from './session-columns';

// Our outbound sessions that ended in the days which a received bill covers, and that no file bills.

export interface Unbilled {
  sessions: number;
  amount: Decimal;
}

export function canHaveUnbilled(file: ClearingFile): boolean {
  return (
    file.role === 'bill' &&
    file.flow === 'received' &&
    file.status === 'taken' &&
    !file.isTest &&
    !file.replacedBy &&
    file.day !== null
  );
}

const theirBills = (file: ClearingFile): SQL | undefined =>
  and(
    eq(files.partner, file.partner),
    eq(files.flow, 'received'),
    eq(files.role, 'bill'),
    eq(files.isTest, false),
    eq(files.status, 'taken'),
  );

/** From the day after the partner's file before this one. */
async function daysCovered(db: Db, file: ClearingFile): Promise<[Day, Day]> {
  const last = file.day!;
  const [before] = await db
    .select({ day: max(files.day) })
    .from(files)
    .where(and(theirBills(file), lt(files.day, last)));
  const earliest = file.header?.earliestSession;
  return [before.day ? addDays(before.day, 1) : earliest ? dayOfEpoch(earliest) : last, last];
}

/** Our own usage in those days, by the stored daily sums. */
export async function usageCovered(db: Db, file: ClearingFile): Promise<(typeof dailyUsage.$inferSelect)[]> {
  const [from, to] = await daysCovered(db, file);
  return db
    .select()
    .from(dailyUsage)
    .where(
      and(
        eq(dailyUsage.partner, file.partner),
        eq(dailyUsage.direction, 'outbound'),
        between(dailyUsage.day, from, to),
      ),
    )
    .orderBy(dailyUsage.day, dailyUsage.currency);
}

export const UNBILLED: Analysis<Unbilled> = {
  topic: 'unbilled',
  async dependsOn(db, file) {
    const [bills] = await db
      .select({ latest: max(files.id), count: sql`count(*)` })
      .from(files)
      .where(theirBills(file));
    return [bills, await usageCovered(db, file), ...(file.byCall ? [file.byCode] : [])];
  },
  async compute(tx, file) {
    const [from, to] = await daysCovered(tx, file);
    const standing = sql`array(select id from ${files} where ${theirBills(file)} and replaced_by is null)`;
    const isInCalls = sql`exists (select from call_links l where l.multi_session_id = s.multi_session_id and l.file_id + 0 = any(${standing}))`;
    await tx.delete(unbilledSessions).where(eq(unbilledSessions.fileId, file.id));
    const [sum] = await tx.execute<{ sessions: number; amount: string }>(sql`
      with found as (
        select s.multi_session_id, s.charge + s.tax as amount from sessions s
        where s.partner = ${file.partner} and s.direction = 'outbound' and s.state in ('closed', 'estimated')
          and s.end_time >= ${from}::timestamptz and s.end_time < ${addDays(to, 1)}::timestamptz
          and not exists (
            select from billed_sessions b
            where b.multi_session_id = s.multi_session_id and b.partner = s.partner
              and b.file_id + 0 = any(${standing}))
          and not ${file.byCall ? isInCalls : sql`false`}
      ), stored as (insert into unbilled_sessions select ${file.id}::int, multi_session_id from found)
      select count(*)::int as sessions, coalesce(sum(amount), 0)::text as amount from found`);
    return { sessions: sum.sessions, amount: sum.amount };
  },
};

export function unbilledList(ctx: Context, file: ClearingFile): List<OwnSession> {
  requireRole(ctx.actor, STAFF);
  const isOurRecord = and(
    eq(sessions.multiSessionId, unbilledSessions.multiSessionId),
    eq(sessions.partner, file.partner),
    eq(sessions.direction, 'outbound'),
  );
  return defineList(ctx.db, {
    from: unbilledSessions,
    join: (query) => query.innerJoin(sessions, isOurRecord),
    select: getTableColumns(sessions),
    id: ownSessionKey,
    where: eq(unbilledSessions.fileId, file.id),
    order: [unbilledSessions.multiSessionId],
    large: true,
    columns: OWN_COLUMNS,
    export: { name: `${file.name}-unbilled`, columns: OWN_EXPORT },
  });
}
