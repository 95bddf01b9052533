import { compare, isDecimal } from '@/lib/core/money/decimal';
import { param, type Params } from '../basics/url';

export const PAGE_SIZE = 50;

export interface TableQuery<Sort extends string = string> {
  q: string | undefined;
  sort: Sort;
  desc: boolean;
  page: number;
  limit: number;
  offset: number;
  cursor: string | undefined;
}

export function pageNumber(params: Params): number {
  const page = param(params, 'page') ?? '';
  return /^[1-9]\d{0,6}$/.test(page) ? Number(page) : 1;
}

/** What a DataTable has put in the URL. A sort that is not on the list falls back to the default. */
export function readTableQuery<const Sort extends string = string>(
  params: Params,
  options: { sorts?: readonly Sort[]; defaultSort?: string; pageSize?: number } = {},
): TableQuery<Sort> {
  const { sorts = [], defaultSort = sorts[0] ?? '', pageSize = PAGE_SIZE } = options;
  const asked = param(params, 'sort') ?? '';
  const order = sorts.some((key) => asked === key || asked === `-${key}`) ? asked : defaultSort;
  const page = pageNumber(params);
  return {
    q: param(params, 'q'),
    sort: order.replace(/^-/, '') as Sort,
    desc: order.startsWith('-'),
    page,
    limit: pageSize,
    offset: (page - 1) * pageSize,
    cursor: param(params, 'cursor'),
  };
}

type SortValue = string | number | boolean | Date | null | undefined;

function compareValues(a: SortValue, b: SortValue): number {
  if (a == null || b == null) return Number(a != null) - Number(b != null);
  if (typeof a !== 'string' || typeof b !== 'string') return Number(a) - Number(b);
  return isDecimal(a) && isDecimal(b) ? compare(a, b) : a.localeCompare(b, 'en');
}

/** Search, sort and paging for lists that are short enough to load whole. */
export function pageInMemory<Item>(
  items: readonly Item[],
  query: TableQuery,
  by: { text?: (item: Item) => string; sorts?: Record<string, (item: Item) => SortValue> } = {},
): { rows: Item[]; total: number } {
  const needle = query.q?.toLowerCase();
  const valueOf = by.sorts?.[query.sort];
  const matches = items
    .filter((item) => !needle || !by.text || by.text(item).toLowerCase().includes(needle))
    .map((item) => ({ item, value: valueOf?.(item) }))
    .sort((a, b) => compareValues(a.value, b.value) * (query.desc ? -1 : 1));
  return {
    rows: matches.slice(query.offset, query.offset + query.limit).map(({ item }) => item),
    total: matches.length,
  };
}
