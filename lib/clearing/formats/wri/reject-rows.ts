import { CopiedRows } from '@/db/bulk/copied-rows';
import { copyOutRows } from '@/db/bulk/copy';
import { withHashJoins } from '@/db/bulk/hash-joins';
import type { Tx } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { joinOwnSession, usageColumns } from '@/lib/clearing/files/billed-rows';
import { IS_REJECTION } from '@/lib/clearing/files/file-sums';
import { TAGS } from './session-xml';

// The rows behind an X5R, left as Postgres's bytes.

export const TEXTS = {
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
export const TIMES = { start_time: TAGS.startTime, end_time: TAGS.endTime };
export const COUNTS = {
  duration: TAGS.duration,
  active_time: TAGS.activeTime,
  upload: TAGS.upload,
  download: TAGS.download,
  termination_cause: TAGS.terminationCause,
};
const USAGE = Object.keys({ ...TEXTS, ...TIMES, ...COUNTS });
const OWN_COLUMNS = USAGE.map((column) => (column === 'location' ? 'null::text' : `s.${column}`));

/** The columns of `verdicts`. Our own record starts at OWN, or else may stand in DISTANT_OWN, as JSON. */
export const [CODE, DETAIL, RECORD, EXPECTED, DISTANT_OWN, OWN] = Array(6).keys();
export const [OWN_START, OWN_DURATION, OWN_UPLOAD, OWN_DOWNLOAD] = ['start_time', 'duration', 'upload', 'download'].map(
  (column) => OWN + USAGE.indexOf(column),
);
const BILLED_COLUMNS = ['record_number', 'details', ...USAGE];
export const [BILLED_RECORD, DETAILS, BILLED] = BILLED_COLUMNS.keys();

/** The same rejects in the same order. Read apart, the billed rows take one pass over their key, not a probe each. */
export interface RejectRows {
  verdicts: CopiedRows;
  billed: CopiedRows;
}

export const emptyRejectRows = (): RejectRows => ({ verdicts: new CopiedRows(), billed: new CopiedRows() });

export interface Stretch {
  first: number;
  last: number;
  /** Whether to read all our records that ended along with it, which beats a probe for each of many rejects. */
  byTime: boolean;
}

const MAY_HAVE_OWN = `(d.code <> 'UNKNOWN_SESSION' or d.manual)`;

export async function readRejectRows(
  tx: Tx,
  file: ClearingFile,
  stretch: Stretch,
  into: RejectRows,
): Promise<RejectRows> {
  const chosen = `d.file_id = ${file.id} and d.record_number between ${stretch.first} and ${stretch.last} and ${IS_REJECTION}`;
  const readVerdicts = (distantOwn: string, joinOwn: string): Promise<CopiedRows> =>
    copyOutRows(
      tx,
      `select d.code, d.detail, d.record_number, d.expected::text, ${distantOwn}, ${OWN_COLUMNS.join()}
       from differences d ${joinOwn} where ${chosen} order by d.record_number`,
      into.verdicts,
    );
  if (stretch.byTime) await withHashJoins(tx, () => readVerdicts(probeDistantOwn(file), joinNearbyOwn(file, stretch)));
  else await readVerdicts('null', joinOwnSession(`case when ${MAY_HAVE_OWN} then d.multi_session_id end`, file));
  const billed = `select ${BILLED_COLUMNS.join()} from billed_sessions
    where file_id = ${file.id} and record_number = any(array(select record_number from differences d where ${chosen}))
    order by record_number`;
  await copyOutRows(tx, billed, into.billed);
  return into;
}

function joinNearbyOwn({ id, partner, direction }: ClearingFile, { first, last }: Stretch): string {
  const endOf = (record: number): string =>
    `(select end_time from billed_sessions where file_id = ${id} and record_number = ${record})`;
  return `left join (select * from sessions where partner = '${partner}' and direction = '${direction}'
      and end_time between ${endOf(first)} - interval '5 s' and ${endOf(last)} + interval '5 s'
      order by end_time limit ${(last - first + 1) * 2}) s
    on s.multi_session_id = d.multi_session_id and ${MAY_HAVE_OWN}`;
}

function probeDistantOwn({ partner, direction }: ClearingFile): string {
  return `case when s.multi_session_id is null and ${MAY_HAVE_OWN} then (
    select json_build_array(${usageColumns('own')})
    from (select * from sessions where multi_session_id = d.multi_session_id offset 0) own
    where partner = '${partner}' and direction = '${direction}') end`;
}
