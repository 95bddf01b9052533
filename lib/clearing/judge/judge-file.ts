import { rawSql, type Tx } from '@/db/client';
import type { CopiedRows } from '@/db/bulk/copied-rows';
import { bindTexts, forEachRow } from '@/db/bulk/copy';
import type { CopyRows } from '@/db/bulk/copy-rows';
import { withHashJoins } from '@/db/bulk/hash-joins';
import type { ClearingFile, DifferenceCode, Outcome } from '@/db/schema/clearing';
import { SpooledRows } from '@/db/bulk/spooled-rows';
import { groupBy } from '@/lib/core/lists/group-by';
import { fromMicros, toMicros } from '@/lib/core/money/micros';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { usePeg } from '@/lib/contracts/rates/peg';
import { describeMissingRate, type Price, type PriceList, type Pricing } from '@/lib/usage/rating/pricing';
import { joinOwnSession } from '@/lib/clearing/files/billed-rows';
import { doubtfulSessions, type Candidates } from './doubtful-sessions';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { priceListOf, updateFile } from '@/lib/clearing/files/files';
import { judgeSession, type Case, type OwnRecord, type Verdict } from './judge-session';
import { hasTwin, TWIN_COUNTS, twinsOf } from '@/lib/clearing/files/twins';

interface Twin {
  fileId: number;
  name: string;
  record: number;
  counts: boolean;
  carried: boolean;
  /** What a person decided about it, if it came in an earlier file. */
  byHand: { code: DifferenceCode; outcome: Outcome; detail: string } | null;
}
type Own = [start: number, duration: number, upload: number, download: number, subscriber: string, username: string];
type Bars = Map<string, Case['bars']>;

// The columns of `casesQuery`. Each usage takes four: start, duration, upload and download.
const [RECORD, ID, SUBSCRIBER, NAS, CHARGE, TAX, TWINS, OWN_OF_ANOTHER_DAY, BILLED_USAGE] = Array(9).keys();
const OWN_USAGE = BILLED_USAGE + 4;
const OTHER_NAMES = [4, 5, 6].map((place) => OWN_USAGE + place);

const DIFFERENCES =
  'differences (file_id, record_number, multi_session_id, code, outcome, detail, subscriber, nas, upload, download, charge, tax, expected)';

/**
 * Gives a received bill its verdicts, or only the sessions with those IDs, and keeps the verdicts given by hand.
 * Returns the files that bill some of the same sessions. The transaction holds the partner's lock.
 */
export async function judgeFile(
  tx: Tx,
  pricing: Pricing,
  file: ClearingFile,
  onlyIds?: string[],
): Promise<Set<number>> {
  const sql = rawSql(tx);
  const prices = await priceListOf(pricing, file);
  const ids = file.status === 'taken' ? onlyIds : undefined;
  const bars = groupBy(await loadBarred(tx), (bar) => bar.subscriber);
  const doubtful = ids ? undefined : await doubtfulSessions(tx, file, prices, [...bars.keys()]);
  const chosen = ids
    ? rowsById(file, await bindTexts(tx, 'ids', ids))
    : `(select * from billed_sessions where file_id = ${file.id})`;
  const candidates = doubtful ?? {
    from: `from ${chosen} b ${joinOwnSession('b.multi_session_id', file)}`,
    nearbyOnly: false,
  };
  if (file.byCode.length > 0) {
    const among = ids ? `and record_number = any(array(select record_number from ${chosen} b))` : '';
    await sql.unsafe(`delete from differences where file_id = ${file.id} and not manual ${among}`);
  }
  const manual = await sql.unsafe<{ record_number: number }[]>(
    `select record_number from differences where file_id = ${file.id} and manual`,
  );
  const byHand = new Set(manual.map((row) => row.record_number));
  const twinFiles = new Set<number>();
  let waitsFor: Price | undefined;

  const found = new SpooledRows();
  const judge = (): Promise<void> =>
    forEachRow(tx, casesQuery(file, candidates, bars.size > 0), (row) => {
      const twins: Twin[] = row.has(TWINS) ? JSON.parse(row.text(TWINS)) : [];
      for (const twin of twins) twinFiles.add(twin.fileId);
      if (byHand.has(row.count(RECORD))) return;
      const session = toCase(file, row, twins, bars);
      const verdict = keepHandReject(judgeSession(session, prices), twins);
      if (!verdict) return;
      if ('waitsFor' in verdict) waitsFor = verdict.waitsFor;
      else addDifference(found, file, row, session, twins, verdict);
    });
  try {
    await (doubtful ? withHashJoins(tx, judge) : judge());
    if (waitsFor) await sql.unsafe(`delete from differences where file_id = ${file.id} and not manual`);
    else await found.copyTo(tx, DIFFERENCES);
  } finally {
    found.close();
  }
  await updateFile(tx, file.id, {
    status: waitsFor ? 'waiting' : 'taken',
    waitingFor: waitsFor ? describeMissingRate(waitsFor.pegQuery) : null,
    peggedRate: headerPrice(file, prices)?.peg?.rate ?? null,
  });
  await refreshFileSums(tx, file.id);
  return twinFiles;
}

/** Our records cannot tell whether what a person objected to is mended, so only a person accepts that session. */
function keepHandReject(verdict: ReturnType<typeof judgeSession>, twins: Twin[]): ReturnType<typeof judgeSession> {
  if (twins.length === 0 || (verdict && ('waitsFor' in verdict || verdict.code !== 'UNDER_BILLED'))) return verdict;
  const [latest] = twins.filter(({ byHand }) => byHand).sort((a, b) => b.fileId - a.fileId);
  if (!latest?.byHand) return verdict;
  const { code, outcome, detail } = latest.byHand;
  // A duplicate is none once its twin has gone.
  if (outcome === 'accepted' || code === 'DUPLICATE_SESSION') return verdict;
  return {
    code: code === 'QUERIED' ? 'NOT_AUTHORIZED' : code,
    detail: `As in ${latest.name}: ${detail}`,
    expected: 0n,
  };
}

/** Once an answer is released, the rate behind it must never change. */
export async function freezeRateOf(tx: Tx, pricing: Pricing, file: ClearingFile): Promise<void> {
  const price = headerPrice(file, await priceListOf(pricing, file));
  if (price && !file.isTest && file.sessions > 0) await usePeg(tx, price.pegQuery);
}

function headerPrice(file: ClearingFile, { prices }: PriceList): Price | undefined {
  return prices.findLast(({ terms }) => terms.effectiveFrom.slice(0, 7) <= (file.period ?? '')) ?? prices[0];
}

function rowsById(file: ClearingFile, ids: string): string {
  return `(select found.* from ${ids} id, lateral (
    select * from (select * from billed_sessions where multi_session_id = id offset 0) any_file where file_id = ${file.id}) found)`;
}

function casesQuery(file: ClearingFile, { from, nearbyOnly }: Candidates, withNames: boolean): string {
  // Among unanswered files the lower number comes first.
  const comesFirst = `(tf.answer_state = 'released' or tf.ordinal < ${file.ordinal} or coalesce(td.manual, false))`;
  const ownOfAnotherDay = `case when s.start_time is null then (
    select json_build_array(date_part('epoch', start_time), duration, upload, download, subscriber, username)
    from (select * from sessions where multi_session_id = b.multi_session_id offset 0) own
    where partner = '${file.partner}' and direction = '${file.direction}') end`;
  return `select b.record_number, b.multi_session_id, b.subscriber, b.nas, b.charge::text, b.tax::text,
      case when ${hasTwin('b', file)} then (select json_agg(twin) from (
        select tf.id as "fileId", tf.name, t.record_number as record,
          case when tf.id = b.file_id then t.record_number < b.record_number else ${TWIN_COUNTS} and ${comesFirst} end as counts,
          tf.id <> b.file_id and tf.ordinal = ${file.ordinal} and ${TWIN_COUNTS} as carried,
          case when td.manual and tf.id < b.file_id
            then json_build_object('code', td.code, 'outcome', td.outcome, 'detail', td.detail) end as "byHand"
        from ${twinsOf('b', file)} order by tf.ordinal, t.record_number) twin) end,
      ${nearbyOnly ? ownOfAnotherDay : 'null'},
      b.start_time, b.duration, b.upload, b.download, s.start_time, s.duration, s.upload, s.download
      ${withNames ? ', b.username, nullif(s.subscriber, b.subscriber), nullif(s.username, b.username)' : ''}
    ${from}`;
}

const NO_BARS: Case['bars'] = [];

function toCase(file: ClearingFile, row: CopiedRows, twins: Twin[], bars: Bars): Case {
  const twin = twins.find(({ counts }) => counts);
  const distant: Own | undefined = row.has(OWN_OF_ANOTHER_DAY) ? JSON.parse(row.text(OWN_OF_ANOTHER_DAY)) : undefined;
  const { startTime, duration, upload, download } = usageAt(row, BILLED_USAGE);
  let barred = NO_BARS;
  if (bars.size > 0) {
    const names = [
      row.text(SUBSCRIBER),
      ...OTHER_NAMES.map((name) => row.textOrNull(name)),
      distant?.[4],
      distant?.[5],
    ];
    for (const name of names) {
      const found = name && bars.get(name);
      if (found) barred = [...barred, ...found];
    }
  }
  return {
    billed: { startTime, duration, upload, download, charge: toMicros(row.text(CHARGE)), tax: toMicros(row.text(TAX)) },
    own: row.has(OWN_USAGE)
      ? usageAt(row, OWN_USAGE)
      : distant && { startTime: distant[0], duration: distant[1], upload: distant[2], download: distant[3] },
    duplicateOf: twin && `as record ${twin.record} of ${twin.fileId === file.id ? 'this file' : twin.name}`,
    bars: barred,
  };
}

function usageAt(row: CopiedRows, first: number): OwnRecord {
  return {
    startTime: row.epoch(first),
    duration: row.count(first + 1),
    upload: row.count(first + 2),
    download: row.count(first + 3),
  };
}

function addDifference(
  out: CopyRows,
  file: ClearingFile,
  row: CopiedRows,
  { billed }: Case,
  twins: Twin[],
  { code, detail, expected }: Verdict,
): void {
  const carried = twins.some((twin) => twin.carried) && !twins.some((twin) => twin.fileId === file.id && twin.counts);
  const outcome: Outcome = carried ? 'carried' : code === 'UNDER_BILLED' ? 'accepted' : 'open';
  const why = carried ? 'Already upheld or settled in the file that this one revises.' : detail;
  out.row(13);
  out.integer(file.id);
  out.integer(row.count(RECORD));
  out.copied(row, ID);
  out.text(code);
  out.text(outcome);
  out.text(why);
  out.copied(row, SUBSCRIBER);
  out.copied(row, NAS);
  out.bigint(billed.upload);
  out.bigint(billed.download);
  out.numeric(row.text(CHARGE));
  out.numeric(row.text(TAX));
  out.numeric(fromMicros(expected, file.decimalPlaces ?? 2));
}
