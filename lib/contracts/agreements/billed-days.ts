import { and, eq, gte, inArray, isNull, or, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { refusalAt } from '@/lib/core/errors/refusal';
import { addMonths, periodOf, type Day } from '@/lib/core/time/calendar';
import type { CommercialPeriod } from './terms/terms';

/** bills that may hold sessions from that day on, and whose figures stand: we sent them, or answered them. */
export function fixedFiles(db: Db, partners: string[], from: Day): Promise<ClearingFile[]> {
  const files = clearingFiles;
  return db
    .select()
    .from(files)
    .where(
      and(
        inArray(files.partner, partners),
        eq(files.role, 'bill'),
        eq(files.status, 'taken'),
        eq(files.isTest, false),
        isNull(files.replacedBy),
        gte(files.sessions, 1),
        gte(files.period, periodOf(from)),
        or(isNull(files.day), gte(files.day, from)),
        or(eq(files.flow, 'sent'), eq(files.answerState, 'released')),
      ),
    )
    .orderBy(files.id);
}

/** The first of those files that bills a session which started on those days. An archived file goes by its month. */
export async function firstBillOf(
  db: Db,
  partners: string[],
  days: CommercialPeriod,
): Promise<ClearingFile | undefined> {
  const { from, until } = days;
  // Files of later months are too many to read for the odd late session.
  const isNear = ({ period }: ClearingFile): boolean => until === null || addMonths(period!, -1) <= periodOf(until);
  for (const file of (await fixedFiles(db, partners, from)).filter(isNear)) {
    if (file.archived) {
      if (until === null || `${file.period}-01` < until) return file;
      continue;
    }
    const found = await db.execute(sql`
      select from billed_sessions left join differences using (file_id, record_number)
      where file_id = ${file.id} and start_time >= ${from}::text::date and start_time < ${until ?? 'infinity'}::text::date
        and (outcome is null or outcome <> 'withdrawn' and (outcome <> 'open' or code <> 'NOT_AUTHORIZED'))
      limit 1`);
    if (found.length > 0) return file;
  }
  return undefined;
}

/** A figure that was sent never changes, so service cannot be taken from a day that it billed. */
export async function refuseBilledDays(
  db: Db,
  partners: string[],
  lost: CommercialPeriod[],
  field: string,
  advice: string,
): Promise<void> {
  for (const days of lost) {
    const bill = await firstBillOf(db, partners, days);
    if (!bill) continue;
    const message = `${bill.name} has already billed sessions from ${days.from} on. ${advice}`;
    throw refusalAt(field, message);
  }
}
