import { and, eq, inArray, isNull, or, sql } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { adjustments, closedFigures, lateChanges } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import type { Contract, Direction } from '@/lib/contracts/agreements/terms/contract';
import { isZero, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import type { FileAmounts } from './file-amounts';
import { loadSubscribers, loadSumsOf } from './file-sums';
import { CHANGES_SESSIONS, hasMonthlyTerms, MonthBooks, monthlyTermsOf } from './month-books';
import type { PegFinder } from './pegs';
import { sideTotals } from './sides';

export interface Correction {
  originPeriod: Period;
  partner: string;
  currency: string;
  places: number;
  direction: Direction;
  charge: Decimal;
  tax: Decimal;
  reason: string;
}

export interface CorrectionScope {
  partner?: string;
  /** Also the late changes that a close has posted, for `verify`. */
  recheck?: boolean;
}

/**
 * For closed months: what each should have been, monthly terms included, less what was frozen and what has been
 * posted since. Being a difference of totals, it counts a change once however often or in what order it is made.
 */
export async function deriveCorrections(
  db: Db,
  periods: Period[],
  contracts: Map<string, Contract>,
  findPeg: PegFinder,
  amounts?: FileAmounts,
  { partner: only, recheck = false }: CorrectionScope = {},
): Promise<Correction[]> {
  if (periods.length === 0) return [];
  const withTerms = [...contracts.values()].filter(
    (contract) => (only ?? contract.partner) === contract.partner && hasMonthlyTerms(contract),
  );
  const termsPartners = withTerms.map((contract) => contract.partner);
  const inScope = and(inArray(sql`period`, periods), only === undefined ? undefined : sql`partner = ${only}`);

  // Monthly terms can move without a file changing. Any other month that a close has put right stays right.
  const hasTerms = sql`select period, partner from ${closedFigures} where ${and(inScope, or(inArray(sql`partner`, termsPartners), sql`terms_charge <> 0`))}`;
  const isUnposted = recheck ? undefined : sql`(posted_in is null or (period, partner) in (${hasTerms}))`;
  const changed = sql`(select period, partner from ${lateChanges} where ${and(inScope, isUnposted)})`;
  const wanted = sql`(${changed} union ${hasTerms})`;

  const [current, frozen, posted] = await Promise.all([
    loadSumsOf(db, changed, amounts),
    db
      .select({ figures: closedFigures, isChanged: sql<boolean>`(period, partner) in ${changed}` })
      .from(closedFigures)
      .where(sql`(period, partner) in ${wanted}`),
    db
      .select()
      .from(adjustments)
      .where(and(or(eq(adjustments.kind, 'correction'), CHANGES_SESSIONS), sql`(origin_period, partner) in ${wanted}`)),
  ]);

  const counted = new Map<string, { charge: Decimal; tax: Decimal }>();
  const count = (key: (string | null)[], charges: Decimal[], taxes: Decimal[]): void => {
    const before = counted.get(key.join()) ?? { charge: '0', tax: '0' };
    counted.set(key.join(), { charge: sum([before.charge, ...charges]), tax: sum([before.tax, ...taxes]) });
  };
  const books = new Map(periods.map((period) => [period, new MonthBooks(period, withTerms)]));
  for (const sums of current) books.get(sums.period)?.enter(sums);
  for (const { figures, isChanged: superseded } of frozen) {
    const { period, partner, currency, direction, places, bytes, charges, taxes } = figures;
    const account = books.get(period)?.account(partner, currency, places);
    if (account && !superseded) Object.assign(account[direction], { bytes, charges, taxes });
    count([period, partner, currency, direction], [charges, figures.termsCharge], [taxes, figures.termsTax]);
  }
  for (const row of posted) {
    const { kind, originPeriod, partner, currency, direction } = row;
    if (kind === 'correction') count([originPeriod, partner, currency, direction], [row.charge], [row.tax]);
    // Any other is posted by itself. It is entered here because it moves what the monthly terms add.
    else
      books
        .get(originPeriod ?? '')
        ?.find(partner, currency)
        ?.[direction].adjustments.push(row);
  }

  if (withTerms.length > 0) {
    const subscribers = await loadSubscribers(db, periods, amounts);
    for (const month of books.values()) month.enterSubscribers(subscribers);
  }

  const corrections: Correction[] = [];
  const months = [...books.values()].map((month) => month.accounts());
  for (const [account, all] of months.flatMap((all) => all.map((account) => [account, all] as const))) {
    const { period, partner, currency, decimalPlaces: places } = account;
    const terms = await monthlyTermsOf(account, all, contracts.get(partner), findPeg);
    for (const direction of DIRECTIONS) {
      const lines = terms[direction];
      if (!lines) continue;
      const due = sideTotals({ ...account[direction], terms: lines, adjustments: [] });
      const before = counted.get([period, partner, currency, direction].join());
      const charge = round(subtract(due.charge, before?.charge ?? '0'), places);
      const tax = round(subtract(due.tax, before?.tax ?? '0'), places);
      if (isZero(charge) && isZero(tax)) continue;
      const causes = termsPartners.includes(partner)
        ? 'late files, revisions, resolved disputes or amendments, with monthly terms'
        : 'late files, revisions or resolved disputes';
      const reason = `Correction to ${monthName(period)}: ${causes}`;
      corrections.push({ originPeriod: period, partner, currency, places, direction, charge, tax, reason });
    }
  }
  return corrections;
}

/** As a month is closed: its corrections have taken in these months' late changes, but for bills that are not yet judged. */
export async function markChangesPosted(tx: Tx, period: Period, origins: Period[]): Promise<void> {
  const isUnjudged = sql`select from ${clearingFiles} file where (file.period, file.partner) = (late_changes.period, late_changes.partner)
    and (answer_state = 'draft' or status = 'waiting')`;
  await tx
    .update(lateChanges)
    .set({ postedIn: period })
    .where(and(isNull(lateChanges.postedIn), inArray(lateChanges.period, origins), sql`not exists (${isUnjudged})`));
}
