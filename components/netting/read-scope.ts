import { param, type Params } from '@/components/ui/url';
import { MAX_MONTHS } from '@/lib/settlement/netting-report';
import { addMonths, periodSchema, type Period } from '@/lib/time/calendar';

export interface NettingScope {
  from: Period;
  to: Period;
  partner?: string;
  currency?: string;
}

/** A month from the address, if it is a plausible one. */
export function readPeriod(params: Params): Period | undefined {
  const period = periodSchema.safeParse(param(params, 'period')).data;
  return period && period >= '2000-01' && period < '2200-01' ? period : undefined;
}

/** `period` is the last month, and `months` how many are shown. */
export function readScope(params: Params, thisMonth: Period): NettingScope {
  const to = readPeriod(params) ?? thisMonth;
  const months = Math.min(MAX_MONTHS, Math.max(1, Number.parseInt(param(params, 'months') ?? '') || 1));
  const currency = /^[A-Z]{3}$/.exec(param(params, 'in') ?? '')?.[0];
  return { from: addMonths(to, 1 - months), to, partner: param(params, 'partner'), currency };
}
