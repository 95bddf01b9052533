import { z } from 'zod';
import type { Params } from '@/components/ui/basics/url';
import { validate } from '@/lib/core/errors/refusal';
import { currencyFilter, dayFilter, numberFilter, periodFilter, textFilter } from '@/lib/core/lists/filters';
import { MAX_MONTHS } from '@/lib/settlement/netting/netting-report';
import { addMonths, type Period } from '@/lib/core/time/calendar';

export interface NettingScope {
  from: Period;
  to: Period;
  partner?: string;
  currency?: string;
}

/** `period` is the last month, and `months` how many are shown. */
export const nettingFilterSchema = z.object({
  period: periodFilter,
  months: numberFilter(MAX_MONTHS),
  in: currencyFilter,
  partner: textFilter,
  day: dayFilter,
});

/** The month picker says so when the address's month is none. */
export function readPeriod(params: Params): Period | undefined {
  return periodFilter.safeParse(params.period).data;
}

export function readScope(params: Params, thisMonth: Period): NettingScope {
  const { period: to = thisMonth, months = 1, in: currency, partner } = validate(nettingFilterSchema, params);
  return { from: addMonths(to, 1 - months), to, partner, currency };
}
