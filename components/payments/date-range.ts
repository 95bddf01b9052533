import { param, type Filter, type Params } from '@/components/ui';
import { daySchema, type Day } from '@/lib/time/calendar';

export const RANGE_FILTERS: Filter[] = [
  { key: 'from', label: 'From', type: 'date' },
  { key: 'to', label: 'To', type: 'date' },
];

/** A half-typed date is no limit. */
export function readRange(params: Params): { from?: Day; to?: Day } {
  const [from, to] = ['from', 'to'].map((key) => daySchema.safeParse(param(params, key)).data);
  return { from, to: from && to && to < from ? undefined : to };
}
