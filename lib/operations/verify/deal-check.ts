import { inArray, isNotNull, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { deals } from '@/db/schema/commercial';
import { closedPeriods } from '@/db/schema/settlement';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { add, compare, type Decimal } from '@/lib/core/money/decimal';
import type { Use } from '@/lib/settlement/books/deal-use';
import { valueOfDeal } from '@/lib/settlement/books/deal-value';

/**
 * What closes have posted for a deal, with what its members were billed, comes to its value. A deal is passed over while
 * something waits for the next close: a late change, or the signature itself.
 */
export async function findDealFaults(db: Db): Promise<string[]> {
  const all = await db.select().from(deals).where(isNotNull(deals.signedAt));
  if (all.length === 0) return [];
  const [contracts, closes] = await Promise.all([
    loadContracts(db),
    db.select().from(closedPeriods).orderBy(closedPeriods.period),
  ]);
  const last = closes.at(-1);
  const problems: string[] = [];
  for (const { id, reference, status, terms, signedAt } of all) {
    if (!last || status !== 'signed' || last.period < terms.from || signedAt! >= last.closedAt) continue;
    if (terms.settle === 'end' && last.period < terms.to) continue;
    const ofMembers = inArray(sql`partner`, terms.partners);
    const inTerm = sql`between ${terms.from} and ${[terms.to, last.period].sort()[0]}`;
    const waiting = await db.execute(sql`
      select from clearing_files where ${ofMembers} and role = 'bill' and period ${inTerm}
        and (period not in (select period from closed_periods) or (period, partner) in (select period, partner from late_changes))
      union all select from adjustments where ${ofMembers} and origin_period ${inTerm} and period not in (select period from closed_periods)
      limit 1`);
    if (waiting.length > 0) continue;

    const use = await db.execute<Pick<Use, keyof Use>>(sql`
      select period, partner, direction, currency, bytes::text, charges::text from (
        select period, partner, direction, currency, owed_upload + owed_download as bytes, owed_charges as charges
          from clearing_files where role = 'bill' and currency is not null
        union all select period, partner, direction, currency, bytes, amount - fees from past_months
        union all select origin_period, partner, direction, currency, coalesce(bytes, 0), charge from adjustments
          where kind = 'amendment' or bytes is not null
      ) parts where ${ofMembers} and period ${inTerm}`);
    const posted = await db.execute<{ partner: string; charge: Decimal }>(
      sql`select partner, sum(charge)::text as charge from adjustments where kind = 'deal' and origin = ${`deal:${id}`} group by partner`,
    );
    const { members } = valueOfDeal(terms, contracts, use, {
      through: last.period,
      withCommitment: last.period >= terms.to,
    });
    for (const { partner, share, cleared } of members) {
      const billed = add(cleared, posted.find((row) => row.partner === partner)?.charge ?? '0');
      if (compare(billed, share) !== 0)
        problems.push(
          `The share of ${partner} in deal ${reference} is ${share} ${terms.currency}, but it was billed ${billed}`,
        );
    }
  }
  return problems;
}
