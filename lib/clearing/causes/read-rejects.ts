import { and, eq, getTableColumns, gt, sql, type SQL } from 'drizzle-orm';
import { pick } from '@/db/bulk/selection';
import type { Db } from '@/db/client';
import { billedSessions, differences, type ClearingFile, type DifferenceCode } from '@/db/schema/clearing';
import { sessions } from '@/db/schema/sessions';
import { IS_FINDING } from '@/lib/clearing/files/file-sums';
import { termsOn } from '@/lib/contracts/agreements/terms/contract';
import { ownIdOf, ratedPart, toBilledSession } from '@/lib/clearing/files/billed-rows';
import { toMicros } from '@/lib/core/money/micros';
import { dayOfEpoch, epochOf } from '@/lib/core/time/calendar';
import { FACT_KEYS } from '@/lib/usage/rating/choose-plan';
import type { Setting, Suspect } from './cause';

export interface Twin {
  fileId: number;
  name: string;
  sessions: number;
}

export interface Reject {
  recordNumber: number;
  code: DifferenceCode;
  manual: boolean;
  /** Where the same session was billed before, for the same amount. */
  twin: Twin | null;
  /** Absent where no terms or no rate could rate it. */
  suspect?: Suspect;
}

export const BATCH_SIZE = 2000;

/** Of a row of `differences`. */
export const NEEDS_A_CAUSE = sql`(${differences.outcome} <> 'accepted' or ${IS_FINDING})`;

const TWIN = sql<Twin | null>`case when ${differences.code} = 'DUPLICATE_SESSION' then (
  select json_build_object('fileId', f.id, 'name', f.name, 'sessions', f.sessions)
  from billed_sessions twin join clearing_files f on f.id = twin.file_id join clearing_files own on own.id = ${differences.fileId}
  where twin.multi_session_id = ${billedSessions.multiSessionId} and twin.partner = ${billedSessions.partner}
    and twin.charge = ${billedSessions.charge} and twin.tax = ${billedSessions.tax}
    and f.flow = own.flow and f.is_test = own.is_test
    and case when f.id = own.id then twin.record_number < ${differences.recordNumber} else f.replaced_by is null and f.name <> own.name end
  order by f.id = own.id desc, f.ordinal limit 1) end`;

/** The next batch of a file's rejected sessions, in the file's order. */
export async function readRejects(
  db: Db,
  file: ClearingFile,
  setting: Setting | undefined,
  after: number,
  only?: SQL,
): Promise<Reject[]> {
  // Both are looked up row by row, for the reason given in look-ups.ts. Each keeps its table's name.
  const bill = db
    .select()
    .from(billedSessions)
    .where(
      and(eq(billedSessions.fileId, differences.fileId), eq(billedSessions.recordNumber, differences.recordNumber)),
    )
    .limit(1)
    .as('billed_sessions');
  const ownFigures = pick(sessions, ['upload', 'download', 'duration', 'startTime', 'state', ...FACT_KEYS]);
  const own = db
    .select(ownFigures)
    .from(sessions)
    .where(
      and(
        eq(sessions.multiSessionId, ownIdOf('differences', file)),
        eq(sessions.partner, file.partner),
        eq(sessions.direction, file.direction),
      ),
    )
    .limit(1)
    .as('sessions');
  const rows = await db
    .select({
      code: differences.code,
      manual: differences.manual,
      expected: differences.expected,
      homeSession: differences.homeSession,
      twin: TWIN,
      row: getTableColumns(billedSessions),
      ours: ownFigures,
    })
    .from(differences)
    .innerJoinLateral(bill, sql`true`)
    .leftJoinLateral(own, sql`true`)
    .where(and(eq(differences.fileId, file.id), gt(differences.recordNumber, after), NEEDS_A_CAUSE, only))
    .orderBy(differences.recordNumber)
    .limit(BATCH_SIZE);

  return rows.map(({ code, manual, expected, homeSession, twin, row, ours }): Reject => {
    const reject = { recordNumber: row.recordNumber, code, manual, twin };
    if (!setting || row.event !== null) return reject;
    const billed = toBilledSession(row);
    const weCheck = file.direction === 'outbound';
    const stated = termsOn(setting.contract, file.direction, dayOfEpoch(billed.startTime));
    const ourStart = weCheck && ours && !file.byCall ? epochOf(ours.startTime) : billed.startTime;
    const startAgrees = Math.abs(ourStart - billed.startTime) <= (stated?.tolerance.durationSeconds ?? 0);
    const terms = startAgrees ? stated : termsOn(setting.contract, file.direction, dayOfEpoch(ourStart));
    if (!terms) return reject;
    const home = (weCheck ? ours : homeSession) ?? undefined;
    const homeIsIncomplete = weCheck && ours !== null && ours.state !== 'closed';
    const amounts = {
      ...ratedPart({ ...row, unrated: file.byCall ? row.details : undefined }),
      expected: toMicros(expected),
    };
    return { ...reject, suspect: { code, terms, billed, home, homeIsIncomplete, ...amounts } };
  });
}
