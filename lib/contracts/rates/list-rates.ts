import { and, asc, desc, eq, gte, lte, or } from 'drizzle-orm';
import { z } from 'zod';
import { exchangeRates, type ExchangeRate } from '@/db/schema/rates';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { currencyFilter, dayRangeFilter } from '@/lib/core/lists/filters';

export const rateFilterSchema = dayRangeFilter.safeExtend({
  currency: currencyFilter,
  sort: z.string().optional().catch(undefined),
});

export async function listRates(
  ctx: Context,
  input: object,
  page: { limit: number; offset: number },
): Promise<{ rows: ExchangeRate[]; total: number }> {
  requireRole(ctx.actor, STAFF);
  const filter = validate(rateFilterSchema, input);
  const { date, base, quote } = exchangeRates;
  const where = and(
    filter.currency ? or(eq(base, filter.currency), eq(quote, filter.currency)) : undefined,
    filter.from ? gte(date, filter.from) : undefined,
    filter.to ? lte(date, filter.to) : undefined,
  );
  const order = filter.sort === 'date' ? asc(date) : desc(date);
  const [rows, total] = await Promise.all([
    ctx.db.select().from(exchangeRates).where(where).orderBy(order, base, quote).limit(page.limit).offset(page.offset),
    ctx.db.$count(exchangeRates, where),
  ]);
  return { rows, total };
}

export async function listRateCurrencies(ctx: Context): Promise<string[]> {
  requireRole(ctx.actor, STAFF);
  const pairs = await ctx.db
    .selectDistinct({ base: exchangeRates.base, quote: exchangeRates.quote })
    .from(exchangeRates);
  return [...new Set(pairs.flatMap(({ base, quote }) => [base, quote]))].sort();
}
