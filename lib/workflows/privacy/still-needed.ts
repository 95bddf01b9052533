import { sql } from 'drizzle-orm';
import type { ClearingFile } from '@/db/schema/clearing';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { termsOn } from '@/lib/contracts/agreements/terms/contract';
import type { Context } from '@/lib/core/auth/actor';
import { addDays, dayOf, lastDay, periodOf } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';

/** Of our own session `s`: it may yet go in a bill of ours, or be needed to check one of a partner's. */
export const AWAITS_A_BILL = sql`(s.state = 'open' or s.suspense is not null
  or to_char(s.end_time, 'YYYY-MM') not in (select period from closed_periods)
  or s.direction = 'inbound' and s.state <> 'started' and not coalesce(s.billing = 'billed',
    s.end_time < (select cleared_until from clearing_marks m where m.partner = s.partner collate "default"), false))`;

/** Tells why a bill has not expired, if it has not. Its disputes are a matter apart. */
export async function loadExpiry(ctx: Context): Promise<(bill: ClearingFile) => string | undefined> {
  const [contracts, closed] = [await loadContracts(ctx.db), await loadClosedPeriods(ctx.db)];
  return (bill) => {
    if (bill.answerState === 'draft') return 'Its bill is not answered yet';
    if (bill.isTest || bill.status !== 'taken') return undefined;
    const period = bill.period ?? periodOf(bill.recordedAt);
    if (!closed.has(period)) return `${monthName(period)} is not closed yet`;
    const contract = contracts.get(bill.partner);
    const terms = contract && termsOn(contract, bill.direction, lastDay(period));
    const end = addDays(dayOf(bill.recordedAt), terms?.disputeWindowDays ?? 0);
    return dayOf(ctx.now()) > end ? undefined : `Its bill can be disputed until ${dateName(end)}`;
  };
}
