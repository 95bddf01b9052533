import { sql } from 'drizzle-orm';
import { pastMonths, type PastMonth } from '@/db/schema/imports';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { loadSignedDeals } from '@/lib/contracts/agreements/signed-deals';
import { compare, multiply, round } from '@/lib/core/money/decimal';
import { monthName } from '@/lib/core/time/names';
import { money } from '@/lib/settlement/books/wording';
import { rowsToTake, type Move } from './move';
import type { ColumnKey } from './sheets';

const ROWS_PER_INSERT = 1000;

const monthKey = ({
  period,
  partner,
  direction,
  currency,
}: Pick<PastMonth, 'period' | 'partner' | 'direction' | 'currency'>): string => period + partner + direction + currency;

/** Returns how many totals were added. */
export async function bringMonths(move: Move): Promise<number> {
  const { tx, faults, firstMonth } = move;
  const contracts = await loadContracts(tx.db);
  const signed = (await loadSignedDeals(tx.db)).filter(({ status }) => status === 'signed');
  const held = new Map((await tx.db.select().from(pastMonths)).map((row) => [monthKey(row), row]));
  const billed = await tx.db.execute<{ key: string }>(sql`
    select period || partner as key from clearing_files where role = 'bill' and status = 'taken' and not is_test and sessions > 0
    union select period || partner from netting_statements`);
  const billedHere = new Set(billed.map(({ key }) => key));

  const added = rowsToTake(move, 'months').flatMap((row): PastMonth[] => {
    const { period, partner, direction, currency, amount, fees = '0', megabytes, sessions = 0 } = row;
    const kilobyte = contracts.get(partner)?.versions[direction][0].kilobyte ?? 1024;
    const bytes = megabytes ? round(multiply(megabytes, String(kilobyte ** 2)), 0) : String(row.bytes ?? 0);
    const same = held.get(monthKey(row));
    if (same && compare(same.amount, amount) === 0 && same.bytes === bytes) return [];
    const deal = signed.find(
      ({ terms }) =>
        terms.direction === direction && terms.partners.includes(partner) && terms.from <= period && period <= terms.to,
    );
    const isOurs = (firstMonth !== undefined && period >= firstMonth) || billedHere.has(period + partner);
    const found: [ColumnKey<'months'>, string | false | undefined][] = [
      [
        'amount',
        same && `An earlier workbook gave other figures: ${money(same.amount, currency)}. Withdraw that one first`,
      ],
      ['amount', compare(round(amount, 6), amount) !== 0 && 'Use at most six decimal places'],
      ['period', isOurs && `${monthName(period)} is billed here, and would count twice`],
      ['bytes', megabytes && row.bytes !== undefined && 'Give Megabytes or Bytes, not both'],
      [
        'currency',
        deal && deal.terms.currency !== currency && `Deal ${deal.reference} needs this month in ${deal.terms.currency}`,
      ],
    ];
    for (const [column, fault] of found) if (fault) faults.at('months', row, column, fault);
    return same ? [] : [{ period, partner, direction, currency, amount, fees, bytes, sessions, moveInId: move.id }];
  });
  for (let at = 0; at < added.length; at += ROWS_PER_INSERT)
    await tx.db.insert(pastMonths).values(added.slice(at, at + ROWS_PER_INSERT));
  return added.length;
}
