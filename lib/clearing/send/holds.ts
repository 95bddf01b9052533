import { inArray, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { holdReleases } from '@/db/schema/sessions';
import { findRateJump } from '@/lib/contracts/rates/rate-jumps';
import { counted, grouped } from '@/lib/core/text/wording';
import { DAY_SECONDS, dayOfEpoch, periodOf, startOfDay, type Day } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { megabytes } from '@/lib/usage/alerts/wording';
import { loadPricing } from '@/lib/usage/rating/pricing';
import { dueConditions, IS_FINISHED, loadMark, silentCondition, underEach } from './due-sessions';
import { loadThresholds, type Thresholds } from './hold-thresholds';

// What lies so far outside a partner's history that a person should see it before a bill uses it.

export interface Hold {
  /** Names the finding with its figures, so that a release covers no more than was seen. */
  key: string;
  kind: 'sessions' | 'day' | 'rate';
  title: string;
  detail: string;
  /** The largest of the sessions in question. */
  largest?: LargeSession[];
}

export type LargeSession = {
  multiSessionId: string;
  bytes: string;
  duration: number;
  importId: number | null;
  importName: string | null;
};

const HISTORY_DAYS = 28;
const FEWEST_DAYS_OF_HISTORY = 3;
const MOST_SHOWN = 10;

/** Those that nobody has released. */
export async function findHolds(db: Db, partner: string, day: Day): Promise<Hold[]> {
  const thresholds = await loadThresholds(db);
  const holds = [
    ...(await holdUsage(db, partner, day, thresholds)),
    ...(await holdRates(db, partner, day, thresholds)),
  ];
  if (holds.length === 0) return holds;
  const keys = holds.map(({ key }) => key);
  const released = await db.select().from(holdReleases).where(inArray(holdReleases.key, keys));
  return holds.filter(({ key }) => !released.some((row) => row.key === key));
}

async function holdUsage(db: Db, partner: string, day: Day, thresholds: Thresholds): Promise<Hold[]> {
  const { sessionFactor, megabitsPerSecond, dayFactor, leastMegabytes } = thresholds;
  const mark = await loadMark(db, partner);
  // Medians, so that one inflated day that got through does not excuse the next.
  const [usual] = await db.execute<{ session: string | null; day: string | null }>(sql`
    select percentile_disc(0.5) within group (order by round(bytes / sessions))::text as session,
      percentile_disc(0.5) within group (order by bytes)::text as day
    from (select sum(upload + download) as bytes, sum(sessions) as sessions from daily_usage
      where partner = ${partner} and direction = 'inbound' and day < ${dayOfEpoch(mark)}
      group by day order by day desc limit ${HISTORY_DAYS}) billed
    having count(*) >= ${FEWEST_DAYS_OF_HISTORY}`);
  const least = BigInt(leastMegabytes) * 1_000_000n;
  const mostUsual = usual ? String(BigInt(usual.session!) * BigInt(sessionFactor)) : null;
  const isOutlier = sql`(bytes > ${String(least)}::bigint
    and (bytes > ${mostUsual}::numeric or bytes > duration::numeric * ${megabitsPerSecond * 125_000}::bigint))`;

  const finished = sql`(${IS_FINISHED} or ${await silentCondition(db, day)})`;
  const due = underEach(
    dueConditions(partner, mark, startOfDay(day) + DAY_SECONDS, finished),
    (where) =>
      sql`select multi_session_id, end_time::date as day, upload + download as bytes, duration, last_trace from sessions where ${where}`,
  );
  const days = await db.execute<{ day: Day; bytes: string; outliers: number; outlying: string | null }>(sql`
    select day::text, sum(bytes)::text as bytes, count(*) filter (where ${isOutlier})::int as outliers,
      (sum(bytes) filter (where ${isOutlier}))::text as outlying
    from (${due}) due group by due.day order by 1`);
  const largestOf = async (ended: Day, among: SQL = sql`true`): Promise<LargeSession[]> => [
    ...(await db.execute<LargeSession>(sql`
      select multi_session_id as "multiSessionId", bytes::text, duration::float8, import_id as "importId", traces.name as "importName"
      from (select * from (${due}) due where day = ${ended} and ${among} order by bytes desc limit ${MOST_SHOWN}) largest
      left join traces on traces.id = last_trace order by largest.bytes desc`)),
  ];

  const holds: Hold[] = [];
  for (const { day: ended, bytes, outliers, outlying } of days) {
    if (outliers > 0) {
      const largest = await largestOf(ended, isOutlier);
      const [{ multiSessionId, bytes, duration }] = largest;
      const compared = usual ? ` A usual session of theirs has ${megabytes(usual.session!)}.` : '';
      holds.push({
        key: `sessions ${partner} ${ended} ${outliers} ${outlying}`,
        kind: 'sessions',
        title: `${counted(outliers, 'session')} of ${partner} on ${dateName(ended)} ${outliers > 1 ? 'are' : 'is'} far too large`,
        detail: `${multiSessionId} has ${megabytes(bytes)} in ${counted(duration, 'second')}.${compared}`,
        largest,
      });
    }
    const rest = BigInt(bytes) - BigInt(outlying ?? 0);
    if (usual && rest > least && rest > BigInt(usual.day!) * BigInt(dayFactor)) {
      holds.push({
        key: `day ${partner} ${ended} ${rest}`,
        kind: 'day',
        title: `${dateName(ended)} has over ${grouped(dayFactor)} times the usual volume of ${partner}`,
        detail: `It has ${megabytes(bytes)}. A usual day of theirs has ${megabytes(usual.day!)}.`,
        largest: await largestOf(ended),
      });
    }
  }
  return holds;
}

async function holdRates(db: Db, partner: string, day: Day, { ratePercent }: Thresholds): Promise<Hold[]> {
  const period = periodOf(day);
  const { prices } = await (await loadPricing(db, partner)).priceList(partner, 'inbound', period);
  const inForce = prices.findLast(({ terms }) => terms.effectiveFrom <= day);
  if (!inForce?.peg) return [];
  const { peg, pegQuery } = inForce;
  const before = await findRateJump(db, pegQuery, peg, ratePercent);
  const billedAt = sql`select from clearing_files where period = ${period} and flow = 'sent' and role = 'bill' and not is_test
    and currency = ${pegQuery.base} and pegged_rate = ${peg.rate} limit 1`;
  if (!before || (await db.execute(billedAt)).length > 0) return [];
  const pair = `${pegQuery.base}/${pegQuery.quote}`;
  return [
    {
      key: `rate ${pair} ${period} ${peg.rate}`,
      kind: 'rate',
      title: `The ${pair} rate for ${monthName(period)} has moved by more than ${ratePercent}%`,
      detail: `It is ${peg.rate} on ${dateName(peg.date)}, and was ${before.rate} on ${dateName(before.date)}.`,
    },
  ];
}
