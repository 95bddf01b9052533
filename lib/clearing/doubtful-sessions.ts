import { and, eq } from 'drizzle-orm';
import { rawSql, type Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { ratingBases } from '@/db/schema/sessions';
import type { PriceList } from '@/lib/rating/pricing';
import { addDays, firstDay } from '@/lib/time/calendar';
import { hasTwin } from './twins';

/** Below this, looking up each session is quicker than reading our own two days. */
const LEAST_SESSIONS = 5000;

/**
 * The record numbers of a large file that need a verdict, or undefined if all do. The rest equal our own rated record
 * in every figure, have no twin and no barred name, so one join accepts them without their leaving Postgres.
 */
export async function doubtfulRecords(
  tx: Db,
  file: ClearingFile,
  prices: PriceList,
  barred: string[],
): Promise<string | undefined> {
  const { id, partner, period, day } = file;
  if (file.sessions < LEAST_SESSIONS || file.isTest || !period || !day) return undefined;
  // Our stored ratings must be what this file's price list would give.
  const basis = and(
    eq(ratingBases.partner, partner),
    eq(ratingBases.direction, 'outbound'),
    eq(ratingBases.period, period),
    eq(ratingBases.fingerprint, prices.fingerprint),
  );
  if (!day.startsWith(period) || (await tx.$count(ratingBases, basis)) === 0) return undefined;

  const sql = rawSql(tx);
  await sql`select set_config('enable_nestloop', 'off', true), set_config('enable_mergejoin', 'off', true)`;
  const [{ records, count }] = await sql.unsafe<{ records: string; count: number }[]>(
    `with barred as (select json_array_elements_text($1::json) collate "C" as name)
     select coalesce(array_agg(b.record_number order by b.record_number), '{}')::text as records, count(*)::int
     from billed_sessions b left join sessions s
       on s.multi_session_id = b.multi_session_id and s.partner = '${partner}' and s.direction = 'outbound'
       and s.end_time >= '${addDays(day, -1)}' and s.end_time < '${addDays(day, 1)}' and s.start_time >= '${firstDay(period)}'
     where b.file_id = ${id} and case
       when (b.start_time, b.duration, b.upload, b.download, b.charge, b.tax, b.subscriber, b.username)
          = (s.start_time, s.duration, s.upload, s.download, s.charge, s.tax, s.subscriber, s.username)
       then b.subscriber in (select name from barred) or b.username in (select name from barred)
         or ${hasTwin('b', file)}
       else true end`,
    [JSON.stringify(barred)],
  );
  await sql`select set_config('enable_nestloop', null, true), set_config('enable_mergejoin', null, true)`;
  return count > file.sessions / 2 ? undefined : records;
}
