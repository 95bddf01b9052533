import { eq, getTableColumns, or } from 'drizzle-orm';
import { exchangeRates, type ExchangeRate } from '@/db/schema/rates';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { dayRange } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { currencyFilter } from '@/lib/core/lists/filters';

export function rateList(ctx: Context): List<ExchangeRate> {
  requireRole(ctx.actor, STAFF);
  const { date, base, quote } = exchangeRates;
  return defineList(ctx.db, {
    from: exchangeRates,
    select: getTableColumns(exchangeRates),
    id: (rate) => rate.date + rate.base + rate.quote,
    order: [date, base, quote],
    defaultSort: '-date',
    filters: {
      currency: {
        reads: currencyFilter,
        where: (currency) => or(eq(base, currency), eq(quote, currency)),
        control: { label: 'Currency' },
      },
      ...dayRange(date),
    },
    columns: {
      date: { header: 'Date', type: 'day', sort: date },
      pair: { header: 'Currencies' },
      rate: { header: 'Rate', align: 'right' },
      source: { header: 'Source', wrap: true, hideBelow: 'sm' },
      correct: { header: '', align: 'right' },
    },
    // As a table of rates is imported.
    export: {
      name: 'exchange-rates',
      columns: (['date', 'base', 'quote', 'rate'] as const).map((header) => ({
        header,
        value: (rate) => rate[header],
        numeric: header === 'rate',
      })),
    },
  });
}

export async function listRateCurrencies(ctx: Context): Promise<string[]> {
  requireRole(ctx.actor, STAFF);
  const pairs = await ctx.db
    .selectDistinct({ base: exchangeRates.base, quote: exchangeRates.quote })
    .from(exchangeRates);
  return [...new Set(pairs.flatMap(({ base, quote }) => [base, quote]))].sort();
}
