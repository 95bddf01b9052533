import { rawSql, type Db } from '@/db/client';
import { copyRows, readInBatches } from '@/db/copy';
import { CopyRows } from '@/db/copy-rows';
import { withLane, type Lane } from '@/db/lane';
import type { ClearingFile, Outcome } from '@/db/schema/clearing';
import { fromMicros, toMicros } from '@/lib/money/micros';
import { loadBarred } from '@/lib/partners/barred';
import { usePeg } from '@/lib/rates/peg';
import { describeMissingRate, type Price, type PriceList, type Pricing } from '@/lib/rating/pricing';
import { joinOwnSession } from './billed-rows';
import { doubtfulSessions, withHashJoins, type Candidates } from './doubtful-sessions';
import { refreshFileSums } from './file-sums';
import { priceListOf, updateFile } from './files';
import { judgeSession, type Case, type Verdict } from './judge-session';
import { hasTwin, TWIN_COUNTS, twinsOf } from './twins';

type Twin = { fileId: number; name: string; record: number; counts: boolean; carried: boolean };
type Own = [start: number, duration: string, upload: string, download: string, subscriber: string, username: string];
type Row = [
  record: number,
  id: string,
  subscriber: string,
  nas: string | null,
  charge: string,
  tax: string,
  start: number,
  duration: string,
  upload: string,
  download: string,
  ownStart: number | null,
  ownDuration: string,
  ownUpload: string,
  ownDownload: string,
  twins: Twin[] | null,
  ownOfAnotherDay: Own | null,
  ...names: (string | null)[],
];
type Bars = Map<string, Case['bars']>;

const DIFFERENCES =
  'differences (file_id, record_number, multi_session_id, code, outcome, detail, subscriber, nas, upload, download, charge, tax, expected)';

/**
 * Gives a received X5 its verdicts, or only the sessions with those IDs, and keeps the verdicts given by hand.
 * Returns the files that bill some of the same sessions. The transaction holds the partner's lock.
 */
export async function judgeFile(
  tx: Db,
  pricing: Pricing,
  file: ClearingFile,
  onlyIds?: string[],
): Promise<Set<number>> {
  const sql = rawSql(tx);
  const prices = await priceListOf(pricing, file);
  const ids = file.status === 'taken' ? onlyIds : undefined;
  const bars = await loadBars(tx);
  const doubtful = ids ? undefined : await doubtfulSessions(tx, file, prices, [...bars.keys()]);
  const chosen = ids ? rowsById(file) : `(select * from billed_sessions where file_id = ${file.id})`;
  const parameters = ids ? [JSON.stringify(ids)] : [];
  const candidates = doubtful ?? {
    from: `from ${chosen} b ${joinOwnSession('b.multi_session_id', file)}`,
    parameters,
    nearbyOnly: false,
  };
  if (file.byCode.length > 0) {
    const among = ids ? `and record_number = any(array(select record_number from ${chosen} b))` : '';
    await sql.unsafe(`delete from differences where file_id = ${file.id} and not manual ${among}`, parameters);
  }
  const manual = await sql.unsafe<{ record_number: number }[]>(
    `select record_number from differences where file_id = ${file.id} and manual`,
  );
  const byHand = new Set(manual.map((row) => row.record_number));
  const twinFiles = new Set<number>();
  let waitsFor: Price | undefined;

  const judge = async (lane: Lane): Promise<void> => {
    const found = new CopyRows();
    const store = (taken: Buffer): Promise<void> => lane.start(() => copyRows(tx, DIFFERENCES, taken));
    const query = casesQuery(file, candidates, bars.size > 0);
    for await (const rows of readInBatches<Row>(tx, query, candidates.parameters, lane)) {
      for (const row of rows) {
        const twins = row[14];
        if (twins) for (const twin of twins) twinFiles.add(twin.fileId);
        if (byHand.has(row[0])) continue;
        const verdict = judgeSession(toCase(file, row, bars), prices);
        if (!verdict) continue;
        if ('waitsFor' in verdict) waitsFor = verdict.waitsFor;
        else addDifference(found, file, row, verdict);
      }
      if (found.isFull) await store(found.take());
    }
    await store(found.take());
  };
  await (doubtful ? withHashJoins(tx, () => withLane(judge)) : withLane(judge));

  if (waitsFor) await sql.unsafe(`delete from differences where file_id = ${file.id} and not manual`);
  await updateFile(tx, file.id, {
    status: waitsFor ? 'waiting' : 'taken',
    waitingFor: waitsFor ? describeMissingRate(waitsFor.pegQuery) : null,
    peggedRate: headerPrice(file, prices)?.peg?.rate ?? null,
  });
  await refreshFileSums(tx, file.id);
  return twinFiles;
}

/** Once an answer is released, the rate behind it must never change. */
export async function freezeRateOf(tx: Db, pricing: Pricing, file: ClearingFile): Promise<void> {
  const price = headerPrice(file, await priceListOf(pricing, file));
  if (price && !file.isTest && file.sessions > 0) await usePeg(tx, price.pegQuery);
}

function headerPrice(file: ClearingFile, { prices }: PriceList): Price | undefined {
  return prices.findLast(({ terms }) => terms.effectiveFrom.slice(0, 7) <= (file.period ?? '')) ?? prices[0];
}

function rowsById(file: ClearingFile): string {
  return `(select found.* from json_array_elements_text($1::json) id, lateral (
    select * from (select * from billed_sessions where multi_session_id = id offset 0) any_file where file_id = ${file.id}) found)`;
}

function casesQuery(file: ClearingFile, { from, nearbyOnly }: Candidates, withNames: boolean): string {
  // Among unanswered files the lower number comes first.
  const comesFirst = `(tf.answer_state = 'released' or tf.ordinal < ${file.ordinal} or coalesce(td.manual, false))`;
  const ownOfAnotherDay = `case when s.start_time is null then (
    select json_build_array(date_part('epoch', start_time), duration::text, upload::text, download::text, subscriber, username)
    from (select * from sessions where multi_session_id = b.multi_session_id offset 0) own
    where partner = '${file.partner}' and direction = '${file.direction}') end`;
  return `select b.record_number, b.multi_session_id, b.subscriber, b.nas, b.charge, b.tax,
      date_part('epoch', b.start_time), b.duration, b.upload, b.download,
      date_part('epoch', s.start_time), s.duration, s.upload, s.download,
      case when ${hasTwin('b', file)} then (select json_agg(twin) from (
        select tf.id as "fileId", tf.name, t.record_number as record,
          case when tf.id = b.file_id then t.record_number < b.record_number else ${TWIN_COUNTS} and ${comesFirst} end as counts,
          tf.id <> b.file_id and tf.ordinal = ${file.ordinal} and ${TWIN_COUNTS} as carried
        from ${twinsOf('b', file)} order by tf.ordinal, t.record_number) twin) end,
      ${nearbyOnly ? ownOfAnotherDay : 'null'}
      ${withNames ? ', b.username, nullif(s.subscriber, b.subscriber), nullif(s.username, b.username)' : ''}
    ${from}`;
}

async function loadBars(tx: Db): Promise<Bars> {
  const bars: Bars = new Map();
  for (const bar of await loadBarred(tx)) bars.set(bar.subscriber, [...(bars.get(bar.subscriber) ?? []), bar]);
  return bars;
}

const NO_BARS: Case['bars'] = [];

function toCase(file: ClearingFile, row: Row, bars: Bars): Case {
  const twin = row[14]?.find(({ counts }) => counts);
  const own = row[15] ?? (row[10] === null ? undefined : (row.slice(10, 14) as Own));
  let barred = bars.get(row[2]) ?? NO_BARS;
  for (const name of [row[16], row[17], row[18], own?.[4], own?.[5]]) {
    const found = name && bars.get(name);
    if (found) barred = [...barred, ...found];
  }
  return {
    billed: {
      startTime: row[6],
      duration: Number(row[7]),
      upload: Number(row[8]),
      download: Number(row[9]),
      charge: toMicros(row[4]),
      tax: toMicros(row[5]),
    },
    own: own && { startTime: own[0], duration: Number(own[1]), upload: Number(own[2]), download: Number(own[3]) },
    duplicateOf: twin && `as record ${twin.record} of ${twin.fileId === file.id ? 'this file' : twin.name}`,
    bars: barred,
  };
}

function addDifference(out: CopyRows, file: ClearingFile, row: Row, { code, detail, expected }: Verdict): void {
  const [record, id, subscriber, nas, charge, tax, , , upload, download] = row;
  const twins = row[14] ?? [];
  const carried = twins.some((twin) => twin.carried) && !twins.some((twin) => twin.fileId === file.id && twin.counts);
  const outcome: Outcome = carried ? 'carried' : code === 'UNDER_BILLED' ? 'accepted' : 'open';
  const why = carried ? 'Already upheld or settled in the file that this one revises.' : detail;
  out.row(13);
  out.integer(file.id);
  out.integer(record);
  out.text(id);
  out.text(code);
  out.text(outcome);
  out.text(why);
  out.text(subscriber);
  out.text(nas);
  out.bigint(Number(upload));
  out.bigint(Number(download));
  out.numeric(charge);
  out.numeric(tax);
  out.numeric(fromMicros(expected, file.decimalPlaces ?? 2));
}
