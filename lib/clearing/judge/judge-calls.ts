import { and, eq, sql, type SQL } from 'drizzle-orm';
import { withHashJoins } from '@/db/bulk/hash-joins';
import { deriveRows } from '@/db/bulk/write-rows';
import type { Tx } from '@/db/client';
import { callLinks, differences, type ClearingFile } from '@/db/schema/clearing';
import { eachOf, integerArray } from '@/db/sql-lists';
import { priceListOf, updateFile } from '@/lib/clearing/files/files';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { groupBy } from '@/lib/core/lists/group-by';
import { toMicros } from '@/lib/core/money/micros';
import { addMonths, firstDay, isoTime, startOfDay, type Epoch } from '@/lib/core/time/calendar';
import { FACT_KEYS } from '@/lib/usage/rating/choose-plan';
import { periodTerms, type PriceList, type Pricing } from '@/lib/usage/rating/pricing';
import { b, HAS_UNRATED, joinOwnSession, ratedPart, s, UNRATED_DETAILS } from '../files/billed-rows';
import { asJson, asBoolean, optional, pick, type RowOf } from '@/db/bulk/selection';
import { areRatingsCurrent } from './doubtful-sessions';
import { judgeCall, type CallRules, type Earlier } from './judge-call';
import { duplicate } from './judge-session';
import { linkCalls, ownSessionsNear } from './link-calls';
import { twinsAsJson, whereCounted, type Twin } from './session-cases';
import { forgetVerdicts, toDifference, VERDICT_ROWS, type Judgement } from './verdict-rows';

/** From this size on, one pass over our sessions of those days is quicker than a look-up for each call. */
const LEAST_FOR_ONE_PASS = 5000;

const USAGE = ['startTime', 'duration', 'upload', 'download'] as const;

async function hasAnyAccounting(tx: Tx): Promise<boolean> {
  return (await tx.execute(sql`select from accounting_days limit 1`)).length > 0;
}

/** Finds our record of each call afresh, and gives the whole file its verdicts. */
export async function linkAndJudgeCalls(tx: Tx, pricing: Pricing, file: ClearingFile): Promise<Judgement> {
  const usageChecked = await hasAnyAccounting(tx);
  await tx.delete(callLinks).where(eq(callLinks.fileId, file.id));
  if (usageChecked) await linkCalls(tx, file);
  return judgeCalls(tx, pricing, await updateFile(tx, file.id, { usageChecked }));
}

/**
 * Judges a received bill of calls, or those of its records. What an answer has returned or let through stands, so of
 * an answered file only the findings change. The transaction holds the partner's lock.
 */
export async function judgeCalls(tx: Tx, pricing: Pricing, file: ClearingFile, records?: number[]): Promise<Judgement> {
  const isDraft = file.answerState === 'draft';
  const chosen = records && sql`record_number = any(${integerArray(records)})`;
  if (file.byCode.length > 0)
    await forgetVerdicts(tx, file, and(chosen, isDraft ? undefined : eq(differences.outcome, 'accepted')));
  const rules = await rulesFor(pricing, file);
  const bars = groupBy(await loadBarred(tx), (bar) => bar.subscriber);
  const wasBilledOtherwise = pricing.contracts
    .get(file.partner)!
    .versions.outbound.some(({ outbound }) => outbound && outbound.format !== file.format);

  const facts = pick(s, FACT_KEYS);
  const selection = {
    ...pick(b, ['recordNumber', 'multiSessionId', 'subscriber', 'username', 'nas', 'charge', 'tax', ...USAGE]),
    ...pick(b, ['imsi', 'accessPoint', 'callType', 'event']),
    unrated: UNRATED_DETAILS,
    twins: asJson<Twin[]>(isDraft ? twinsAsJson(file) : sql`null`),
    isDecided: asBoolean(
      file.byCode.length > 0
        ? sql`exists (select from differences where file_id = b.file_id and record_number = b.record_number offset 0)`
        : sql`false`,
    ),
    own: optional({
      ...pick(s, [...USAGE, 'state']),
      ...((rules.prices.hasPlans || bars.size > 0 ? { ...facts, subscriber: s.subscriber } : {}) as typeof facts &
        Pick<typeof s, 'subscriber'>),
    }),
    earlier: asJson<Earlier>(earlierCalls(file, wasBilledOtherwise)),
  };
  const isOnePass = !records && file.sessions >= LEAST_FOR_ONE_PASS;
  const joinOwn = isOnePass
    ? sql`left join call_links l on l.file_id = ${file.id} and l.record_number = b.record_number
        left join (${ownSessionsNear(file)}) s on s.multi_session_id = l.multi_session_id`
    : sql`left join lateral (select * from call_links where file_id = b.file_id and record_number = b.record_number offset 0) l on true
        ${joinOwnSession(sql`l.multi_session_id`, file)}`;
  // An unrated event is not checked. Only in a revision can it have a twin.
  const from = sql`from (select * from billed_sessions where ${and(sql`file_id = ${file.id}`, chosen, file.revision > 1 ? undefined : sql`event is null`)}) b ${joinOwn}
    where ${isOnePass && !wasBilledOtherwise ? await isDoubtful(tx, file, rules.prices, [...bars.keys()]) : sql`true`}`;

  const judgement: Judgement = { twinFiles: new Set(), waitsFor: undefined };
  const verdictOn = (row: RowOf<typeof selection>): ReturnType<typeof judgeCall> => {
    const {
      own,
      earlier,
      subscriber,
      username,
      imsi,
      accessPoint,
      nas,
      callType,
      startTime,
      duration,
      upload,
      download,
    } = row;
    const duplicateOf = whereCounted(file, row.twins);
    if (row.event !== undefined) return duplicateOf ? duplicate(duplicateOf) : undefined;
    const { charge, tax } = ratedPart(row);
    const billed = { username, imsi, accessPoint, nas, callType, startTime, duration, upload, download, charge, tax };
    const names = bars.size > 0 ? [subscriber, username, own?.subscriber, own?.username] : [];
    const verdict = judgeCall(
      { billed, own, earlier, duplicateOf, bars: names.flatMap((name) => (name && bars.get(name)) || []) },
      rules,
    );
    if (!verdict || 'waitsFor' in verdict || verdict.expected === 0n || row.unrated === undefined) return verdict;
    return { ...verdict, expected: verdict.expected + toMicros(row.charge) + toMicros(row.tax) - charge - tax };
  };
  const judge = (): Promise<void> =>
    deriveRows(tx, { selection, from, into: VERDICT_ROWS }, (row) => {
      const { twins = [] } = row;
      for (const twin of twins) judgement.twinFiles.add(twin.fileId);
      const verdict = row.isDecided ? undefined : verdictOn(row);
      if (verdict && 'waitsFor' in verdict) judgement.waitsFor = verdict.waitsFor;
      else if (verdict && !judgement.waitsFor) {
        const difference = toDifference(file, row, twins, verdict);
        return isDraft || difference.outcome === 'accepted' ? difference : undefined;
      }
    });
  await (isOnePass ? withHashJoins(tx, judge) : judge());
  return judgement;
}

/**
 * False for a call that equals our own rated record, is that record's only call, and has no twin and no barred name.
 * Postgres then accepts it without a look-up: nothing in another file can bear on what started after all of theirs.
 */
async function isDoubtful(tx: Tx, file: ClearingFile, prices: PriceList, barred: string[]): Promise<SQL> {
  if (!(await areRatingsCurrent(tx, file, prices))) return sql`true`;
  const [{ latest }] = await tx.execute<{ latest: Epoch }>(sql`
    select coalesce(max((header ->> 'latestSession')::float8), 0) as latest from clearing_files
    where partner = ${file.partner} and flow = 'received' and by_call and id <> ${file.id} and is_test = ${file.isTest}`);
  const names = sql`(select ${eachOf(barred)} collate "C")`;
  const repeatedIn = (table: SQL): SQL =>
    sql`(select multi_session_id from ${table} where file_id = ${file.id} group by 1 having count(*) > 1)`;
  return sql`case when (b.charge, b.tax, b.start_time, b.duration, b.upload, b.download)
      = (s.charge, s.tax, s.start_time, s.duration, s.upload, s.download)
      and s.end_time >= ${firstDay(file.period!)} and s.end_time < ${firstDay(addMonths(file.period!, 1))} and b.start_time > ${isoTime(latest)}
    then b.subscriber in ${names} or b.username in ${names} or s.subscriber in ${names} or s.username in ${names}
      or b.multi_session_id in ${repeatedIn(sql`billed_sessions`)} or l.multi_session_id in ${repeatedIn(sql`call_links`)}
      or ${HAS_UNRATED}
    else true end`;
}

/**
 * The file's own decimal places hold, but its sender may have rounded to the agreed ones. And a call of the month
 * before may have been priced when it was made, at that month's rate.
 */
async function rulesFor(pricing: Pricing, file: ClearingFile): Promise<CallRules> {
  const period = file.period!;
  const prices = await priceListOf(pricing, file);
  const agreedPlaces =
    periodTerms(pricing.contracts.get(file.partner)!, 'outbound', period)?.decimalPlaces ?? file.decimalPlaces!;
  const rounded = { ...file, decimalPlaces: Math.min(agreedPlaces, file.decimalPlaces!) };
  const always = [await priceListOf(pricing, rounded)];
  const before = [...always];
  for (const each of [file, rounded])
    before.push(await priceListOf(pricing, { ...each, period: addMonths(period, -1) }));
  const firstSecond = startOfDay(firstDay(period));
  return {
    prices,
    alsoRight: (start) => (start < firstSecond ? before : always).flatMap((list) => list.at(start)?.rater ?? []),
    hasAccounting: file.usageChecked,
  };
}

/** For the call `b` with its link `l`. A call that was billed again counts once. */
function earlierCalls(file: ClearingFile, wasBilledOtherwise: boolean): SQL {
  const others = sql`select file_id, record_number from call_links
    where multi_session_id = l.multi_session_id and (file_id, record_number) <> (b.file_id, b.record_number)
    ${wasBilledOtherwise ? sql`union all select file_id, record_number from billed_sessions where multi_session_id = l.multi_session_id` : sql``}`;
  const stands = file.isTest
    ? sql`false`
    : sql`f.id < ${file.id} and f.partner = ${file.partner} and f.flow = 'received'
    and f.status = 'taken' and not f.is_test and f.replaced_by is null`;
  return sql`case when l.multi_session_id is not null and exists (${others} offset 0) then (
    select json_build_object('upload', sum(upload), 'download', sum(download),
      'first', date_part('epoch', min(start_time)), 'last', date_part('epoch', max(end_time)))
    from (
      select distinct on (e.multi_session_id) e.upload, e.download, e.start_time, e.end_time
      from (${others} offset 0) other,
        lateral (select * from clearing_files where id = other.file_id offset 0) f,
        lateral (select * from billed_sessions where file_id = other.file_id and record_number = other.record_number offset 0) e
      where e.multi_session_id <> b.multi_session_id and case when f.id = b.file_id
        then (e.start_time, e.record_number) < (b.start_time, b.record_number) else ${stands} end
      order by e.multi_session_id, f.id desc) counted
    having count(*) > 0) end`;
}
