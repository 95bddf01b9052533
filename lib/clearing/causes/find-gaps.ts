import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { groupBy } from '@/lib/core/lists/group-by';
import { isoTime, type Epoch } from '@/lib/core/time/calendar';
import type { Cause } from './cause';
import { CHANCE_LIMIT } from './weigh-evidence';

const SHORTEST_RUN = 3;
const MOST_GAPS = 50;

/** A stretch in which the home operator knows none of the billed sessions: at one NAS, or at all of them. */
export interface Gap {
  nas: string | null;
  from: Epoch;
  to: Epoch;
  cause: Cause;
}

type Run = { nas: string | null; from: number; to: number; length: number; billed: number; unknown: number };

export function gapOf(gaps: Gap[], session: BilledSession): Gap | undefined {
  return gaps.find(
    ({ nas, from, to }) => (nas === null || nas === session.nas) && from <= session.endTime && session.endTime <= to,
  );
}

export async function findGaps(db: Db, file: ClearingFile, checker: string): Promise<Gap[]> {
  const unknown = file.byCode.reduce((total, sum) => total + (sum.code === 'UNKNOWN_SESSION' ? sum.sessions : 0), 0);
  if (unknown < SHORTEST_RUN) return [];
  const runs = [...(await unknownRuns(db, file, 'all')), ...(await unknownRuns(db, file, 'nas'))];
  const gaps: (Gap & { length: number })[] = [];
  for (const run of runs) {
    if (!isBeyondChance(run) || (await hasOurAccounting(db, file, run))) continue;
    gaps.push({ nas: run.nas, from: run.from, to: run.to, length: run.length, cause: describe(run, checker) });
  }
  return gaps.sort((a, b) => b.length - a.length);
}

/** The same among sessions that are at hand, in the order of their ends. */
export function gapsAmong(billed: { nas?: string; endTime: Epoch; isUnknown: boolean }[], checker: string): Gap[] {
  const scopes = [
    [null, billed] as const,
    ...groupBy(
      billed.filter(({ nas }) => nas),
      ({ nas }) => nas!,
    ),
  ];
  const runs = scopes.flatMap(([nas, sessions]) => {
    const stretches: (typeof billed)[] = [[]];
    for (const session of sessions) {
      if (session.isUnknown) stretches.at(-1)!.push(session);
      else if (stretches.at(-1)!.length > 0) stretches.push([]);
    }
    const unknown = stretches.reduce((total, { length }) => total + length, 0);
    return stretches
      .filter(
        (run) =>
          run.length >= SHORTEST_RUN && (nas !== null || run.some((each) => !each.nas || each.nas !== run[0].nas)),
      )
      .map((run): Run => ({
        nas,
        from: run[0].endTime,
        to: run.at(-1)!.endTime,
        length: run.length,
        billed: sessions.length,
        unknown,
      }));
  });
  return runs
    .sort((a, b) => b.length - a.length)
    .slice(0, MOST_GAPS)
    .filter(isBeyondChance)
    .map((run) => ({ nas: run.nas, from: run.from, to: run.to, cause: describe(run, checker) }));
}

/** Unbroken runs of unknown sessions in order of end time. A session that we hold only in part breaks none. */
async function unknownRuns(db: Db, file: ClearingFile, scope: 'all' | 'nas'): Promise<Run[]> {
  const runs = await db.execute<Run>(sql`
    with billed as (
      select ${scope === 'nas' ? sql`b.nas` : sql`null::text`} as scope, b.nas, b.end_time, b.record_number,
             coalesce(d.code = 'UNKNOWN_SESSION' and (not d.manual or d.outcome = 'accepted'), false) as unknown
      from billed_sessions b
      left join lateral (select * from differences where file_id = b.file_id and record_number = b.record_number limit 1) d on true
      where b.file_id = ${file.id} and b.event is null and d.code is distinct from 'DUPLICATE_SESSION'
        and (d.code is distinct from 'USAGE_MISMATCH' or not exists (
          select from sessions s
          where s.multi_session_id = b.multi_session_id and s.partner = b.partner and s.direction = 'outbound' and s.state <> 'closed' offset 0))
    ), numbered as (
      select *, count(*) filter (where not unknown) over (partition by scope order by end_time, record_number) as run from billed
    ), runs as (
      select scope, count(*) as size, count(*) filter (where unknown) as length,
             min(end_time) filter (where unknown) as first_end, max(end_time) filter (where unknown) as last_end,
             (min(nas) filter (where unknown) = max(nas) filter (where unknown)) as one_nas
      from numbered group by scope, run
    )
    select * from (
      select scope as nas, extract(epoch from first_end)::float8 as "from", extract(epoch from last_end)::float8 as "to", length::int, one_nas,
             (sum(size) over ())::int as billed, (sum(length) over ())::int as unknown
      from runs
    ) counted
    where length >= ${SHORTEST_RUN} and ${scope === 'nas' ? sql`nas is not null` : sql`one_nas is not true`}
    order by length desc, "from" limit ${MOST_GAPS}`);
  return [...runs];
}

/** Sessions lost here and there also fall side by side now and then, the more often the more there are. */
function isBeyondChance({ length, billed, unknown }: Run): boolean {
  if (length === billed) return true;
  return Math.log(billed - length + 1) + logChanceOfRun(length, unknown, billed) < Math.log(CHANCE_LIMIT);
}

function logChanceOfRun(length: number, unknown: number, billed: number): number {
  let total = 0;
  for (let n = 0; n < length; n++) total += Math.log((unknown - n) / (billed - n));
  return total;
}

/** Our own accounting can refute a gap: sessions that the file does not bill count as well. */
async function hasOurAccounting(db: Db, file: ClearingFile, { nas, from, to }: Run): Promise<boolean> {
  if (file.direction === 'inbound') return false;
  const found = await db.execute(sql`
    select 1 from sessions
    where partner = ${file.partner} and direction = 'outbound' and state = 'closed'
      and end_time > to_timestamp(${from}) and end_time < to_timestamp(${to}) ${nas === null ? sql`` : sql`and nas = ${nas}`}
    limit 1`);
  return found.length > 0;
}

function describe({ nas, from, to }: Run, checker: string): Cause {
  const minute = (time: Epoch): string => isoTime(time).slice(0, 16).replace('T', ' ');
  const sameDay = minute(from).slice(0, 10) === minute(to).slice(0, 10);
  const span = `from ${minute(from)} to ${sameDay ? minute(to).slice(11) : minute(to)} GMT`;
  return {
    key: `gap:${nas ?? ''}:${from}`,
    kind: 'accounting_gap',
    title: nas === null ? 'Gap in the accounting for some hours' : 'Gap in the accounting for one NAS',
    sentence: `${checker} knows none of the sessions that ended ${nas === null ? '' : `at ${nas} `}${span}. Their charges follow the agreed tariff, so the accounting was probably lost on its way.`,
  };
}
