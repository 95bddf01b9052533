import { and, eq, sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { ratingBases } from '@/db/schema/sessions';
import { eachOf } from '@/db/sql-lists';
import type { PriceList } from '@/lib/usage/rating/pricing';
import { addDays, firstDay } from '@/lib/core/time/calendar';
import { hasTwin } from '@/lib/clearing/files/twins';

/** Below this, looking up each session is quicker than reading our own two days. */
const LEAST_SESSIONS = 5000;

/** Whether our stored ratings of the file's month are what its price list would give. */
export async function areRatingsCurrent(
  tx: Tx,
  { partner, period }: ClearingFile,
  prices: PriceList,
): Promise<boolean> {
  const basis = and(
    eq(ratingBases.partner, partner),
    eq(ratingBases.direction, 'outbound'),
    eq(ratingBases.period, period ?? ''),
    eq(ratingBases.fingerprint, prices.fingerprint),
  );
  return (await tx.$count(ratingBases, basis)) > 0;
}

/** The end of a query over billed sessions `b`, each with our own record `s`. */
export interface Candidates {
  from: SQL;
  /** Whether a session that has no `s` can still have a record, from another day. */
  nearbyOnly: boolean;
}

/**
 * The sessions of a large file that need a verdict, or undefined if all do. The rest equal our own rated record
 * in every figure, have no twin and no barred name, so one join accepts them without their leaving Postgres.
 */
export async function doubtfulSessions(
  tx: Tx,
  file: ClearingFile,
  prices: PriceList,
  barred: string[],
): Promise<Candidates | undefined> {
  const { id, partner, period, day } = file;
  if (file.sessions < LEAST_SESSIONS || file.isTest || !period || !day) return undefined;
  if (!day.startsWith(period) || !(await areRatingsCurrent(tx, file, prices))) return undefined;

  const names = sql`(select ${eachOf(barred)} collate "C")`;
  const from = sql`from billed_sessions b left join sessions s
      on s.multi_session_id = b.multi_session_id and s.partner = ${partner} and s.direction = 'outbound'
      and s.end_time >= ${addDays(day, -1)} and s.end_time < ${addDays(day, 1)} and s.start_time >= ${firstDay(period)}
    where b.file_id = ${id} and case
      when (b.charge, b.tax, b.start_time, b.duration, b.upload, b.download, b.subscriber, b.username)
         = (s.charge, s.tax, s.start_time, s.duration, s.upload, s.download, s.subscriber, s.username)
      then b.subscriber in ${names} or b.username in ${names} or ${hasTwin('b', file)}
      else true end`;
  return { from, nearbyOnly: true };
}
