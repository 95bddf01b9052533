import { and, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles } from '@/db/schema/clearing';
import type { Deal } from '@/db/schema/commercial';
import { invoiceChanges } from '@/db/schema/ledger';
import { adjustments, invoices, nettingStatements } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { loadSignedDeals } from '@/lib/contracts/agreements/signed-deals';
import type { Contract, Direction } from '@/lib/contracts/agreements/terms/contract';
import { maySee, ownRows, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { periodOf, periodSchema, type Period } from '@/lib/core/time/calendar';
import { deriveCorrections } from './corrections';
import { dealAdjustments } from './deal-adjustments';
import { amountsFor, type FileAmounts } from './file-amounts';
import { loadFileSums, loadPlanSums, loadSubscribers } from './file-sums';
import { MonthBooks, monthlyTermsOf } from './month-books';
import { pegFinder, type PegFinder } from './pegs';
import { loadClosedPeriods, monthsFeeding, termsForCurrency } from './periods';
import type { Position } from './position';
import { toPosition } from './sides';

/** What several months' positions share, loaded once. */
export interface Ledger {
  contracts: Map<string, Contract>;
  closed: Set<Period>;
  findPeg: PegFinder;
  /** Those that are signed, or were. */
  deals: Deal[];
}

export async function loadLedger(ctx: Context): Promise<Ledger> {
  const [contracts, closed, deals] = await Promise.all([
    loadContracts(ctx.db),
    loadClosedPeriods(ctx.db),
    loadSignedDeals(ctx.db),
  ]);
  return { contracts, closed, deals, findPeg: pegFinder(ctx.db) };
}

const inputSchema = z.object({ period: periodSchema, partner: z.string().optional() });

/** Where we stand with each partner, by partner code: live in an open month, as frozen in a closed one. */
export async function positions(ctx: Context, input: z.input<typeof inputSchema>): Promise<Position[]> {
  const { period, partner } = validate(inputSchema, input);
  const all = await positionsIn(ctx, await loadLedger(ctx), period);
  return partner ? all.filter((position) => position.partner === partner) : all;
}

export async function positionsIn(
  ctx: Context,
  ledger: Ledger,
  period: Period,
  amounts: FileAmounts = amountsFor(ctx.actor),
): Promise<Position[]> {
  if (!ledger.closed.has(period)) {
    return (await livePositions(ctx, ledger, period, amounts)).filter((position) =>
      maySee(ctx.actor, position.partner),
    );
  }
  const rows = await ctx.db
    .select({ position: nettingStatements.position })
    .from(nettingStatements)
    .where(and(eq(nettingStatements.period, period), ownRows(ctx.actor, nettingStatements.partner)))
    .orderBy(sql`${nettingStatements.partner} collate "C"`, nettingStatements.currency);
  return rows.map((row) => row.position);
}

async function livePositions(ctx: Context, ledger: Ledger, period: Period, amounts: FileAmounts): Promise<Position[]> {
  const { contracts, closed, findPeg } = ledger;
  const feeding = monthsFeeding(closed, period);
  const own = ctx.actor.partner ?? undefined;
  const [sums, posted, corrections, carried, followed, plans, subscribers, ofDeals] = await Promise.all([
    loadFileSums(ctx.db, and(eq(clearingFiles.period, period), ownRows(ctx.actor, clearingFiles.partner)), amounts),
    ctx.db
      .select()
      .from(adjustments)
      .where(and(eq(adjustments.period, period), ownRows(ctx.actor, adjustments.partner)))
      .orderBy(adjustments.id),
    deriveCorrections(ctx.db, feeding, contracts, findPeg, amounts, { partner: own }),
    ctx.db
      .select({ partner: nettingStatements.partner, currency: nettingStatements.currency })
      .from(nettingStatements)
      .where(eq(nettingStatements.carriedTo, period)),
    ctx.db
      .selectDistinct({ partner: invoices.partner, currency: sql<string>`${invoiceChanges.fileCurrency}` })
      .from(invoiceChanges)
      .innerJoin(invoices, eq(invoices.id, invoiceChanges.invoiceId))
      .where(and(eq(invoiceChanges.period, period), ownRows(ctx.actor, invoices.partner))),
    loadPlanSums(ctx.db, period, amounts),
    loadSubscribers(ctx.db, [period], amounts),
    dealAdjustments(ctx, ledger, period, amounts),
  ]);
  const placesOf = (partner: string, direction: Direction, currency: string, month: Period): number =>
    termsForCurrency(contracts.get(partner), direction, month, currency)?.decimalPlaces ?? 2;

  const books = new MonthBooks(
    period,
    [...contracts.values()].filter(({ partner }) => maySee(ctx.actor, partner)),
  );
  for (const row of sums) books.enter(row);
  for (const { partner, currency } of [...carried, ...followed])
    books.account(partner, currency, placesOf(partner, 'inbound', currency, period));
  for (const { partner, currency, direction, kind, originPeriod, reason, charge, tax, bytes } of posted) {
    const account = books.account(partner, currency, placesOf(partner, direction, currency, originPeriod ?? period));
    account[direction].adjustments.push({ kind, originPeriod, reason, charge, tax, bytes: bytes ?? undefined });
  }
  for (const { partner, currency, places, direction, ...line } of corrections) {
    const account = books.account(partner, currency, places);
    account[direction].adjustments.push({ ...line, kind: 'correction', pending: true });
  }

  for (const { partner, currency, places, direction, ...line } of ofDeals) {
    const account = books.account(partner, currency, places);
    account[direction].adjustments.push({ ...line, kind: 'deal', originPeriod: period, pending: true });
  }
  for (const { partner, currency, direction, ...sums } of plans) {
    const side = books.find(partner, currency)?.[direction];
    if (side) (side.plans ??= []).push(sums);
  }
  books.enterSubscribers(subscribers);

  const thisMonth = periodOf(ctx.now());
  const accounts = books.accounts();
  for (const account of period <= thisMonth ? accounts : []) {
    const terms = await monthlyTermsOf(account, accounts, contracts.get(account.partner), findPeg);
    for (const direction of DIRECTIONS) {
      // Nobody has fallen short of a commitment until the month has ended.
      account[direction].terms = (terms[direction] ?? []).filter(
        (line) => period < thisMonth || line.kind !== 'commitment',
      );
    }
  }
  return accounts.map(toPosition);
}
