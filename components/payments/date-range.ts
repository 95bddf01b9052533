import type { Filter } from '@/components/ui';

export const RANGE_FILTERS: Filter[] = [
  { key: 'from', label: 'From', type: 'date' },
  { key: 'to', label: 'To', type: 'date' },
];
