import { and, eq, inArray, isNotNull, sql, type SQL } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { disputeCases, type OutcomeSum } from '@/db/schema/disputes';
import { nameOf } from '@/lib/contracts/partners/directory';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { groupBy } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isPositive, max, multiply, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { sumOf } from '@/lib/settlement/ledger/documents';
import type { Report } from './build-report';

/** How one partner's bills and answers went. Amounts have tax, and are in the reporting currency. */
export interface PartnerConduct {
  partner: string;
  name: string;
  /** Rejected by us, and not upheld. */
  saved: Decimal;
  inDispute: Decimal;
  sessionsBilled: number;
  sessionsRejected: number;
  filesRejected: number;
  /** From our bill to its answer, or to now, on average. Null if we sent none. */
  hoursToAnswer: number | null;
  unanswered: number;
}

/** A session that was billed again counts only where our own record said what it should cost. */
function savedBy({ outcome, billed, expected, owed }: OutcomeSum): Decimal {
  if (outcome === 'withdrawn' || outcome === 'settled') return subtract(billed, owed);
  return outcome === 'corrected' && isPositive(expected) ? max('0', subtract(billed, expected)) : '0';
}

/** From the sums that files and disputes keep. */
export async function loadConduct(
  ctx: Context,
  { months, source, covers, currency }: Report,
): Promise<PartnerConduct[]> {
  requireRole(ctx.actor, STAFF);
  const { partner, flow, status, answerState, answeredAt, recordedAt, sessions, rejectedSessions } = clearingFiles;
  const isChecked = sql`${flow} = 'received' and ${answerState} = 'released'`;
  const whole = (total: SQL): SQL<number> => sql`coalesce(${total}, 0)`.mapWith(Number);
  const waited = sql`greatest(0, date_part('epoch', coalesce(${answeredAt}, ${ctx.now().toISOString()}::timestamptz) - ${recordedAt}))`;
  const [files, cases] = await Promise.all([
    ctx.db
      .select({
        partner,
        sessionsBilled: whole(sql`sum(${sessions}) filter (where ${isChecked} and ${status} = 'taken')`),
        sessionsRejected: whole(sql`sum(${rejectedSessions}) filter (where ${isChecked} and ${status} = 'taken')`),
        filesRejected: whole(sql`count(*) filter (where ${flow} = 'received' and ${status} = 'rejected')`),
        hoursToAnswer: sql<number | null>`round((avg(${waited} / 3600) filter (where ${flow} = 'sent'))::numeric)::int`,
        unanswered: whole(sql`count(*) filter (where ${answerState} = 'awaited')`),
      })
      .from(clearingFiles)
      .where(
        and(eq(clearingFiles.role, 'bill'), eq(clearingFiles.isTest, false), inArray(clearingFiles.period, months)),
      )
      .groupBy(partner),
    ctx.db
      .select({
        ...{ partner: disputeCases.partner, period: disputeCases.period, currency: disputeCases.currency },
        tally: disputeCases.tally,
        open: disputeCases.openAmount,
      })
      .from(disputeCases)
      .where(
        and(
          eq(disputeCases.direction, 'outbound'),
          isNotNull(disputeCases.fileId),
          inArray(disputeCases.period, months),
        ),
      ),
  ]);
  const casesOf = groupBy(cases, (each) => each.partner);
  return files
    .filter((row) => source.directory.operators.has(row.partner) && covers(row.partner))
    .map((row) => {
      const converted = (amountOf: (dispute: (typeof cases)[number]) => Decimal): Decimal =>
        round(
          sumOf(casesOf.get(row.partner) ?? [], (each) =>
            multiply(amountOf(each), source.reporting.rateOf(each) ?? '0'),
          ),
          currencyPlaces(currency),
        );
      return {
        ...row,
        name: nameOf(source.directory, row.partner),
        saved: converted(({ tally }) => sum(tally.map(savedBy))),
        inDispute: converted(({ open }) => open),
      };
    });
}
