import type { Db } from '@/db/client';
import { archivedMonths } from '@/db/schema/sessions';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { Refusal } from '@/lib/core/errors/refusal';
import { dayOfEpoch, type Period } from '@/lib/core/time/calendar';

export async function loadArchivedMonths(db: Db): Promise<Set<Period>> {
  const rows = await db.select({ period: archivedMonths.period }).from(archivedMonths);
  return new Set(rows.map((row) => row.period));
}

export function archivedMonthRefusal(period: Period): Refusal {
  return new Refusal(`${period} is archived. Bring it back first, with "roamledger unarchive".`);
}

/** Without the month's sessions we could not tell a repeat from a new session, and would bill it twice. */
export function refuseArchivedMonths(archived: Set<Period>, records: AccountingRecord[]): void {
  if (archived.size === 0) return;
  for (const record of records) {
    const period = dayOfEpoch(record.time).slice(0, 7);
    if (archived.has(period)) throw archivedMonthRefusal(period);
  }
}
