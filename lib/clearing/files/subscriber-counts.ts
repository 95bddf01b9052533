import { and, eq, sql, type SQL } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { subscriberCounts } from '@/db/schema/commercial';
import type { Direction } from '@/db/schema/words';
import { hasSubscriberFees, type Contract } from '@/lib/contracts/agreements/terms/contract';
import type { Period } from '@/lib/core/time/calendar';

// Fees by subscriber need distinct counts over a month, which no sums of its files can give.

export interface CountedMonth {
  period: Period;
  partner: string;
  direction: Direction;
}

export type SubscriberCounts = typeof subscriberCounts.$inferSelect;

const billsOf = ({ period, partner, direction }: CountedMonth): SQL =>
  sql`f.period = ${period} and f.partner = ${partner} and f.direction = ${direction} and f.role = 'bill' and not f.is_test`;

/** It was billed in error, and finance has given all of it back. */
const IS_REFUNDED = sql`f.flow = 'sent' and exists (
  select from posted_usage p where p.multi_session_id = b.multi_session_id and p.partner = b.partner
    and p.bytes + b.upload + b.download = 0 and not exists (
      select from sessions s where s.multi_session_id = b.multi_session_id and s.partner = b.partner and s.direction = 'inbound'))`;

/** Reads the month's billed sessions. */
export async function countSubscribers(db: Db, month: CountedMonth): Promise<SubscriberCounts> {
  const [counts] = await db.execute<Omit<SubscriberCounts, keyof CountedMonth>>(sql`
    select count(*) filter (where days > 0)::int as identities, coalesce(sum(days), 0)::int as days,
      count(*) filter (where days_as_billed > 0)::int as "identitiesAsBilled",
      coalesce(sum(days_as_billed), 0)::int as "daysAsBilled"
    from (
      select count(*) filter (where owed) as days, count(*) filter (where as_billed) as days_as_billed
      from (
        select coalesce(e.pseudonym::text collate "C", b.subscriber) as who, bool_or(verdict.owed) as owed,
          bool_or(case when f.answer_state = 'draft' then f.replaced_by is null else verdict.owed end) as as_billed
        from clearing_files f
        join billed_sessions b on b.file_id = f.id
        left join differences d on d.file_id = b.file_id and d.record_number = b.record_number
        left join erased_subscribers e on e.file_id = b.file_id and e.record_number = b.record_number
        cross join lateral (select f.status = 'taken' and not (${IS_REFUNDED}) and
          case when coalesce(d.outcome, 'accepted') = 'accepted' then f.replaced_by is null
            else d.outcome in ('upheld', 'settled') end as owed) verdict
        where ${billsOf(month)} and f.status in ('taken', 'waiting')
        group by who, b.start_time::date
      ) each_day group by who
    ) each_subscriber`);
  return { ...month, ...counts };
}

async function storeCounts(tx: Tx, { period, partner, direction }: CountedMonth): Promise<void> {
  const counts = await countSubscribers(tx, { period, partner, direction });
  const target = [subscriberCounts.period, subscriberCounts.partner, subscriberCounts.direction];
  await tx.insert(subscriberCounts).values(counts).onConflictDoUpdate({ target, set: counts });
}

/** After anything that changes which of a bill's sessions are owed. The transaction holds the partner's lock. */
export async function recountSubscribers(
  tx: Tx,
  { period, partner, direction, role, isTest, archived }: ClearingFile,
): Promise<void> {
  if (!period || role !== 'bill' || isTest || archived) return;
  const visited =
    direction === 'outbound' ? sql`${partner}::text` : sql`(select wri_code from operators where role = 'self')`;
  const withFees = await tx.execute(sql`
    select from agreements a join agreement_versions v on v.agreement_id = a.id
    where ${partner} = any(a.partners) and v.state = 'signed'
      and v.terms -> 'networks' -> ${visited} -> 'monthly' ?| '{perSubscriber,perSubscriberDay}' limit 1`);
  if (withFees.length > 0) await storeCounts(tx, { period, partner, direction });
}

/** For a fee that was signed after some of its months were billed. The transaction holds the partner's lock. */
export async function countUncountedMonths(tx: Tx, { partner, versions }: Contract): Promise<void> {
  for (const direction of ['inbound', 'outbound'] as const) {
    const first = versions[direction].find((terms) => hasSubscriberFees(terms[direction]));
    if (!first) continue;
    const months = await tx.execute<{ period: Period }>(sql`
      select distinct period from clearing_files f
      where partner = ${partner} and direction = ${direction} and role = 'bill' and not is_test and not archived
        and period >= ${first.effectiveFrom.slice(0, 7)}
        and (period, partner, direction) not in (select period, partner, direction from subscriber_counts)`);
    for (const { period } of months) await storeCounts(tx, { period, partner, direction });
  }
}

/** Before the subscribers of those billed sessions are erased: gives each a random name, in all the bills of that month. */
export async function keepSubscribersApart(tx: Tx, fileId: number, chosen: SQL): Promise<void> {
  const { period, partner, direction } = subscriberCounts;
  const [month] = await tx
    .select({ period, partner, direction })
    .from(subscriberCounts)
    .innerJoin(
      clearingFiles,
      and(eq(clearingFiles.period, period), eq(clearingFiles.partner, partner), eq(clearingFiles.direction, direction)),
    )
    .where(eq(clearingFiles.id, fileId));
  if (!month) return;
  await tx.execute(sql`
    with named as materialized (
      select subscriber, gen_random_uuid() as pseudonym from billed_sessions where ${chosen} group by subscriber)
    insert into erased_subscribers
    select b.file_id, b.record_number, pseudonym
    from clearing_files f join billed_sessions b on b.file_id = f.id join named using (subscriber)
    where ${billsOf(month)} on conflict do nothing`);
}
