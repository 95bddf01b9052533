import { z } from 'zod';
import { asStored } from '@/lib/contracts/partners/fields';
import { validate } from '@/lib/core/errors/refusal';
import type { Address } from '@/lib/core/lists/definition';
import { choiceFilter, currencyFilter, periodFilter, textFilter } from '@/lib/core/lists/filters';
import { addMonths, monthsBetween, type Period } from '@/lib/core/time/calendar';

export const DIMENSIONS = {
  month: 'Month',
  partner: 'Partner',
  country: 'Country',
  group: 'Group',
  plan: 'Plan',
} as const;
export type Dimension = keyof typeof DIMENSIONS;
export const DIMENSION_KEYS = Object.keys(DIMENSIONS) as Dimension[];

/** The key of partners that have no country, or no group. */
export const NO_KEY = '(none)';

const MOST_MONTHS = 240;

/** A report's choices, as the address holds them. */
export const reportFilterSchema = z
  .object({
    from: periodFilter,
    to: periodFilter,
    by: choiceFilter(DIMENSION_KEYS),
    in: currencyFilter,
    month: periodFilter,
    partner: textFilter,
    country: textFilter,
    group: textFilter,
    plan: textFilter,
  })
  .refine(({ from, to }) => !from || !to || from <= to, { path: ['to'], message: 'The range ends before it begins' })
  .refine(({ from, to }) => !from || !to || monthsBetween(from, to) < MOST_MONTHS, {
    path: ['from'],
    message: `Choose at most ${MOST_MONTHS} months`,
  });

export interface ReportView {
  from: Period;
  to: Period;
  by: Dimension;
  /** By default, the one that we price in. */
  currency?: string;
  only: Partial<Record<Dimension, string>>;
}

/** By default, the twelve months up to this one, by partner. */
export function readReportView(address: Address, thisMonth: Period): ReportView {
  const given = validate(reportFilterSchema, address);
  const { from: first, to: last, by = 'partner', in: currency, ...only } = given;
  const to = last ?? (first ? [first, [thisMonth, addMonths(first, MOST_MONTHS - 1)].sort()[0]].sort()[1] : thisMonth);
  return asStored({ from: first ?? addMonths(to, -11), to, by, currency, only });
}

export const addressOfReport = ({ from, to, by, currency, only }: ReportView): Record<string, string> =>
  asStored({ from, to, by, in: currency, ...only }) as Record<string, string>;

declare module '@/db/schema/columns' {
  interface Documents {
    reportView: ReportView;
  }
}
