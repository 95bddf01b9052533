import { sql, type SQL } from 'drizzle-orm';
import { asJson, asText, lookUp, optional, pick, type RowOf } from '@/db/bulk/selection';
import type { ClearingFile, DifferenceCode, Outcome } from '@/db/schema/clearing';
import { toMicros } from '@/lib/core/money/micros';
import { b, fromOwnSession, s } from '@/lib/clearing/files/billed-rows';
import { hasTwin, TWIN_COUNTS, twinsOf } from '@/lib/clearing/files/twins';
import { FACT_KEYS } from '@/lib/usage/rating/choose-plan';
import type { Candidates } from './doubtful-sessions';
import type { Case } from './judge-session';

// What is read of a billed session to judge it.

export interface Twin {
  fileId: number;
  name: string;
  record: number;
  counts: boolean;
  carried: boolean;
  /** What a person decided about it, if it came in an earlier file. */
  byHand: { code: DifferenceCode; outcome: Outcome; detail: string } | null;
}

/** By subscriber. */
export type Bars = Map<string, Case['bars']>;

const USAGE = ['startTime', 'duration', 'upload', 'download'] as const;
const FACTS = pick(s, FACT_KEYS);

export function caseSelection(file: ClearingFile, { nearbyOnly }: Candidates, bars: Bars, hasPlans: boolean) {
  const ownRecord = { ...pick(s, USAGE), ...((hasPlans ? FACTS : {}) as typeof FACTS) };
  const mayLieElsewhere = nearbyOnly ? sql`s.start_time is null` : sql`false`;
  const otherNames = {
    billedUser: b.username,
    ownSubscriber: asText<string | undefined>(sql`nullif(s.subscriber, b.subscriber)`),
    ownUser: asText<string | undefined>(sql`nullif(s.username, b.username)`),
  };
  return {
    ...pick(b, ['recordNumber', 'multiSessionId', 'subscriber', 'nas', 'charge', 'tax', ...USAGE]),
    twins: asJson<Twin[]>(twinsAsJson(file)),
    own: optional(ownRecord),
    ownOfAnotherDay: lookUp(
      mayLieElsewhere,
      { ...ownRecord, subscriber: s.subscriber, username: s.username },
      fromOwnSession(sql`b.multi_session_id`, file),
    ),
    otherNames: (bars.size > 0 ? otherNames : {}) as typeof otherNames,
  };
}

export type CaseRow = RowOf<ReturnType<typeof caseSelection>>;

export function twinsAsJson(file: ClearingFile): SQL {
  // Among unanswered files the lower number comes first.
  const comesFirst = sql`(tf.answer_state = 'released' or tf.ordinal < ${file.ordinal} or coalesce(td.manual, false))`;
  return sql`case when ${hasTwin('b', file)} then (select json_agg(twin) from (
    select tf.id as "fileId", tf.name, t.record_number as record,
      case when tf.id = b.file_id then t.record_number < b.record_number else ${TWIN_COUNTS} and ${comesFirst} end as counts,
      tf.id <> b.file_id and tf.ordinal = ${file.ordinal} and ${TWIN_COUNTS} as carried,
      case when td.manual and tf.id < b.file_id
        then json_build_object('code', td.code, 'outcome', td.outcome, 'detail', td.detail) end as "byHand"
    from ${twinsOf('b', file)} order by tf.ordinal, t.record_number) twin) end`;
}

export function whereCounted(file: ClearingFile, twins: Twin[] | undefined): string | undefined {
  const twin = twins?.find(({ counts }) => counts);
  return twin && `as record ${twin.record} of ${twin.fileId === file.id ? 'this file' : twin.name}`;
}

export function toCase(file: ClearingFile, row: CaseRow, bars: Bars): Case {
  const { startTime, duration, upload, download } = row;

  return {
    billed: { startTime, duration, upload, download, charge: toMicros(row.charge), tax: toMicros(row.tax) },
    own: row.own ?? row.ownOfAnotherDay,
    duplicateOf: whereCounted(file, row.twins),
    bars: bars.size > 0 ? barsOf(row, bars) : [],
  };
}

/** A bar holds under any of the names that either side knows the subscriber by. */
function barsOf({ subscriber, otherNames, ownOfAnotherDay }: CaseRow, bars: Bars): Case['bars'] {
  const names = [subscriber, ...Object.values(otherNames), ownOfAnotherDay?.subscriber, ownOfAnotherDay?.username];
  return names.flatMap((name) => (name && bars.get(name)) || []);
}
