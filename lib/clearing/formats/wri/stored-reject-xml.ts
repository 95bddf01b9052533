import { putLiteral } from '@/db/bulk/byte-writer';
import type { CopiedRows } from '@/db/bulk/copied-rows';
import type { PriceList } from '@/lib/usage/rating/pricing';
import { ratedSessionFrom, START_PLACE, unpackDetails, type UsageValues } from '@/lib/clearing/files/billed-rows';
import * as columns from './reject-rows';
import { anyNeedsCare, SessionXml, TAGS, type Tag } from './session-xml';
import { chargeOf, taxOf } from '@/lib/clearing/files/totals';
import type { RejectBatch } from './write-xml';

// An X5R can repeat a million sessions twice over, so their text goes from Postgres's bytes straight to the file's.

const BATCH_REJECTS = 100;

const { CODE, DETAIL, RECORD, EXPECTED, DISTANT_OWN, OWN, BILLED_RECORD, DETAILS, BILLED } = columns;
const { OWN_START, OWN_DURATION, OWN_UPLOAD, OWN_DOWNLOAD, TEXTS, TIMES, COUNTS } = columns;
const [TEXT_TAGS, TIME_TAGS, COUNT_TAGS] = [TEXTS, TIMES, COUNTS].map((group): Tag[] => Object.values(group));
/** The texts and times, which our own record usually shares with the billed one. */
const IDENTITY_COLUMNS = TEXT_TAGS.length + TIME_TAGS.length;

export class StoredRejectXml extends SessionXml {
  /** How many of our own records came from DISTANT_OWN. */
  distantRecords = 0;

  constructor(private readonly prices: PriceList) {
    super();
  }

  /** Writes the next few rows. */
  batch({ verdicts, billed }: columns.RejectRows): RejectBatch {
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
      this.literal(TAGS.rejectedSession.open);
      const identityStart = this.length;
      this.storedIdentity(billed, BILLED);
      const identityEnd = this.length;
      this.storedCounts(billed, BILLED);
      this.rating(details, TAGS.rejectedSession);
      if (verdicts.has(OWN)) this.homeSession(verdicts, billed, identityStart, identityEnd);
      else if (verdicts.has(DISTANT_OWN)) this.distantHomeSession(JSON.parse(verdicts.text(DISTANT_OWN)));
      this.literal(TAGS.reject.close);
    }
    return { xml: this.lend(), records, charges, taxes };
  }

  private homeSession(row: CopiedRows, billed: CopiedRows, identityStart: number, identityEnd: number): void {
    const rater = this.prices.at(row.epoch(OWN_START))?.rater;
    if (!rater) return;
    this.literal(TAGS.homeSession.open);
    if (row.matches(OWN, IDENTITY_COLUMNS, billed, BILLED)) this.repeat(identityStart, identityEnd);
    else this.storedIdentity(row, OWN);
    this.storedCounts(row, OWN);
    const usage = {
      duration: row.count(OWN_DURATION),
      upload: row.count(OWN_UPLOAD),
      download: row.count(OWN_DOWNLOAD),
    };
    this.rating(rater.rate(usage), TAGS.homeSession);
  }

  private distantHomeSession(values: UsageValues): void {
    this.distantRecords++;
    const rater = this.prices.at(values[START_PLACE] as number)?.rater;
    if (rater) this.session(ratedSessionFrom(values, 0, rater), TAGS.homeSession);
  }

  private storedIdentity(rows: CopiedRows, first: number): void {
    let column = first;
    for (const tag of TEXT_TAGS) this.storedText(tag, rows, column++);
    for (const tag of TIME_TAGS) this.time(tag, rows.epoch(column++));
  }

  private storedCounts(rows: CopiedRows, first: number): void {
    let column = first + IDENTITY_COLUMNS;
    for (const tag of COUNT_TAGS) {
      if (rows.has(column)) this.count(tag, rows.count(column));
      column++;
    }
  }

  private storedText(tag: Tag, rows: CopiedRows, column: number): void {
    if (!rows.has(column)) return;
    const source = rows.view;
    const from = rows.start(column);
    const size = rows.size(column);
    if (size < 4) return this.text(tag, rows.text(column));
    const start = this.reserve(tag.open.length + size + tag.close.length);
    const { view } = this;
    const at = putLiteral(view, start, tag.open);
    for (let next = 0; next < size; next += 4) {
      // The last word overlaps the one before it.
      const place = Math.min(next, size - 4);
      const word = source.getInt32(from + place, true);
      if (anyNeedsCare(word)) return this.text(tag, rows.text(column));
      view.setInt32(at + place, word, true);
    }
    this.length = putLiteral(view, at + size, tag.close);
  }
}
