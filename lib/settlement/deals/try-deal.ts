import { z } from 'zod';
import { getDeal, type DealView } from '@/lib/contracts/agreements/deals/get-deal';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { rowId } from '@/lib/contracts/partners/fields';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { amountFilter } from '@/lib/core/lists/filters';
import { compare, isZero } from '@/lib/core/money/decimal';
import { addMonths, eachMonth, periodOf } from '@/lib/core/time/calendar';
import { loadUse } from '@/lib/settlement/books/deal-use';
import { valueOfDeal, type DealValue } from '@/lib/settlement/books/deal-value';
import { amountsFor } from '@/lib/settlement/books/file-amounts';
import { inCurrency, repeatYear } from './project-use';

export const growthFilter = amountFilter.refine(
  (percent) => percent === undefined || (compare(percent, '-100') >= 0 && compare(percent, '1000') <= 0),
  'Give a percentage from -100 to 1000',
);

export interface Trial extends DealValue {
  deal: DealView;
  /** How many of the twelve months had traffic. */
  monthsSeen: number;
  /** What was cleared in these is estimated in `cleared`. */
  otherCurrencies: string[];
}

const inputSchema = z.object({ dealIds: z.array(rowId).max(2), growth: growthFilter });

/** Each deal over its whole term, if the last twelve months' traffic came again and grew by that percentage a year. */
export async function tryDeals(ctx: Context, input: z.input<typeof inputSchema>): Promise<Trial[]> {
  requireRole(ctx.actor, STAFF);
  const { dealIds, growth = '0' } = validate(inputSchema, input);
  const thisMonth = periodOf(ctx.now());
  const contracts = await loadContracts(ctx.db);
  return Promise.all(
    dealIds.map(async (id) => {
      const deal = await getDeal(ctx, id);
      const { terms } = deal;
      const scope = { partners: terms.partners, from: addMonths(thisMonth, -12), to: addMonths(thisMonth, -1) };
      const year = await loadUse(ctx.db, scope, amountsFor(ctx.actor));
      const seen = year.filter(({ direction, bytes }) => direction === terms.direction && !isZero(bytes));
      const use = repeatYear(inCurrency(year, terms.currency), thisMonth, eachMonth(terms.from, terms.to), growth);
      return {
        ...valueOfDeal(terms, contracts, use, { through: terms.to, withCommitment: true }),
        deal,
        monthsSeen: new Set(seen.map(({ period }) => period)).size,
        otherCurrencies: [...new Set(seen.map(({ currency }) => currency))].filter((code) => code !== terms.currency),
      };
    }),
  );
}
