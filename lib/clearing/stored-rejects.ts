import { setImmediate } from 'node:timers/promises';
import type { Db } from '@/db/client';
import { CopiedRows } from '@/db/copied-rows';
import { copyOutRows } from '@/db/copy';
import type { Lane } from '@/db/lane';
import type { ClearingFile } from '@/db/schema/clearing';
import type { PriceList } from '@/lib/rating/pricing';
import { joinOwnSession, unpackDetails } from './billed-rows';
import { IS_REJECTION } from './file-sums';
import { needsCare, SessionXml, TAGS, type Tag } from './session-xml';
import { chargeOf, taxOf } from './totals';
import type { RejectBatch } from './write-xml';

// An X5R can repeat a million sessions twice over, so their text goes from Postgres's bytes straight to the file's.

const READ_REJECTS = 4000;
/** A file's few rejects may all stand together. */
const MOST_READ_RECORDS = 40_000;
const BATCH_REJECTS = 100;
const NEEDS_CARE = Uint8Array.from({ length: 256 }, (_, code) => Number(needsCare(code)));

const TEXTS = {
  multi_session_id: TAGS.multiSessionId,
  session_id: TAGS.sessionId,
  subscriber: TAGS.subscriber,
  username: TAGS.username,
  mac: TAGS.mac,
  nas: TAGS.nas,
  base_station_id: TAGS.baseStationId,
  ip_technology: TAGS.ipTechnology,
  location: TAGS.location,
};
const TIMES = { start_time: TAGS.startTime, end_time: TAGS.endTime };
const COUNTS = {
  duration: TAGS.duration,
  active_time: TAGS.activeTime,
  upload: TAGS.upload,
  download: TAGS.download,
  termination_cause: TAGS.terminationCause,
};
const [TEXT_TAGS, TIME_TAGS, COUNT_TAGS] = [TEXTS, TIMES, COUNTS].map((group): Tag[] => Object.values(group));
const USAGE = Object.keys({ ...TEXTS, ...TIMES, ...COUNTS });

const VERDICT_COLUMNS = [
  ...['d.code', 'd.detail', 'd.record_number', 'd.expected::text'],
  ...USAGE.map((column) => (column === 'location' ? 'null::text' : `s.${column}`)),
];
const [CODE, DETAIL, RECORD, EXPECTED, OWN] = VERDICT_COLUMNS.keys();
const [OWN_START, OWN_DURATION, OWN_UPLOAD, OWN_DOWNLOAD] = ['start_time', 'duration', 'upload', 'download'].map(
  (column) => VERDICT_COLUMNS.indexOf(`s.${column}`),
);
const BILLED_COLUMNS = ['record_number', 'details', ...USAGE];
const [BILLED_RECORD, DETAILS, BILLED] = BILLED_COLUMNS.keys();

/** The same rejects in the same order. Read apart, the billed rows take one pass over their key, not a probe each. */
interface Rejects {
  verdicts: CopiedRows;
  billed: CopiedRows;
}

const emptyRejects = (): Rejects => ({ verdicts: new CopiedRows(), billed: new CopiedRows() });

/**
 * The rejects of a received X5 as its X5R lists them, each with our own record where we have one.
 * A batch's bytes hold only until the next is asked for.
 */
export async function* storedRejects(
  tx: Db,
  file: ClearingFile,
  prices: PriceList,
  lane: Lane,
): AsyncGenerator<RejectBatch> {
  const span = Math.min(Math.ceil((READ_REJECTS * file.sessions) / file.rejectedSessions), MOST_READ_RECORDS);
  const read = (after: number, into: Rejects): Promise<Rejects> =>
    lane.run(() => readRejects(tx, file, after, after + span, into));
  const xml = new StoredRejectXml(prices);
  let ahead = read(0, emptyRejects());
  let spare = emptyRejects();
  for (let after = 0; after < file.sessions; after += span) {
    const rows = await ahead;
    if (after + span < file.sessions) ahead = read(after + span, spare);
    spare = rows;
    for (let batch = xml.batch(rows); batch.records > 0; batch = xml.batch(rows)) {
      yield batch;
      // Lets the lane move on.
      await setImmediate();
    }
  }
}

async function readRejects(tx: Db, file: ClearingFile, after: number, last: number, into: Rejects): Promise<Rejects> {
  const chosen = `d.file_id = ${file.id} and d.record_number > ${after} and d.record_number <= ${last} and ${IS_REJECTION}`;
  const verdicts = `select ${VERDICT_COLUMNS.join()} from differences d
    ${joinOwnSession(`case when d.code <> 'UNKNOWN_SESSION' or d.manual then d.multi_session_id end`, file)}
    where ${chosen} order by d.record_number`;
  const billed = `select ${BILLED_COLUMNS.join()} from billed_sessions
    where file_id = ${file.id} and record_number = any(array(select record_number from differences d where ${chosen}))
    order by record_number`;
  await copyOutRows(tx, verdicts, into.verdicts);
  await copyOutRows(tx, billed, into.billed);
  return into;
}

class StoredRejectXml extends SessionXml {
  constructor(private readonly prices: PriceList) {
    super();
  }

  /** Writes the next few rows. */
  batch({ verdicts, billed }: Rejects): RejectBatch {
    let [records, charges, taxes] = [0, 0n, 0n];
    for (; records < BATCH_REJECTS && verdicts.next(); records++) {
      const record = verdicts.count(RECORD);
      if (!billed.next() || billed.count(BILLED_RECORD) !== record)
        throw new Error(`Record ${record} is rejected, but its billed session is not stored`);
      const details = unpackDetails(billed.text(DETAILS));
      charges += chargeOf(details);
      taxes += taxOf(details);
      this.literal(TAGS.reject.open);
      this.storedText(TAGS.code, verdicts, CODE);
      this.storedText(TAGS.detail, verdicts, DETAIL);
      this.count(TAGS.recordNumber, record);
      this.storedText(TAGS.expectedAmount, verdicts, EXPECTED);
      this.storedUsage(TAGS.rejectedSession, billed, BILLED);
      this.rating(details, TAGS.rejectedSession);
      if (verdicts.has(OWN)) this.homeSession(verdicts);
      this.literal(TAGS.reject.close);
    }
    return { xml: this.lend(), records, charges, taxes };
  }

  private homeSession(rows: CopiedRows): void {
    const rater = this.prices.at(rows.epoch(OWN_START))?.rater;
    if (!rater) return;
    const usage = {
      duration: rows.count(OWN_DURATION),
      upload: rows.count(OWN_UPLOAD),
      download: rows.count(OWN_DOWNLOAD),
    };
    this.storedUsage(TAGS.homeSession, rows, OWN);
    this.rating(rater.rate(usage), TAGS.homeSession);
  }

  private storedUsage({ open }: Tag, rows: CopiedRows, first: number): void {
    let column = first;
    this.literal(open);
    for (const tag of TEXT_TAGS) this.storedText(tag, rows, column++);
    for (const tag of TIME_TAGS) this.time(tag, rows.epoch(column++));
    for (const tag of COUNT_TAGS) {
      if (rows.has(column)) this.count(tag, rows.count(column));
      column++;
    }
  }

  private storedText(tag: Tag, rows: CopiedRows, column: number): void {
    if (!rows.has(column)) return;
    const before = this.length;
    const source = rows.view;
    const start = rows.start(column);
    const size = rows.size(column);
    this.literal(tag.open);
    const at = this.reserve(size);
    const { bytes } = this;
    for (let place = 0; place < size; place++) {
      const code = source.getUint8(start + place);
      if (NEEDS_CARE[code]) {
        this.length = before;
        return this.text(tag, rows.text(column));
      }
      bytes[at + place] = code;
    }
    this.length = at + size;
    this.literal(tag.close);
  }
}
