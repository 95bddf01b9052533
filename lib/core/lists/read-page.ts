import { and, inArray, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { PgColumn, PgSelect, PgTable, SelectedFields } from 'drizzle-orm/pg-core';
import type { Db } from '@/db/client';
import { conditionOf, type FilterValues } from './conditions';
import type { Found, ListDefinition, ListSource, Order } from './definition';
import { after, descending, orderBy, termOf, type Key, type Sort, type Term } from './order';

// The one query that every list runs.

type Queried<Fields extends SelectedFields> = ListSource<Fields> &
  Pick<ListDefinition<Fields, never>, 'filters' | 'columns' | 'large' | 'read'>;

/** Which rows, in which order. */
export interface Choice {
  filters: FilterValues;
  sort?: Sort;
  terms: Term[];
}

export interface Slice {
  size: number;
  after?: Key;
  skip?: number;
}

export interface Records<Fields extends SelectedFields> {
  records: Omit<Found<Fields>, 'listKey'>[];
  /** The key of the last one, if more follow. */
  next?: Key;
}

/** An order hides no row, so one that makes no sense gives the default. */
export function choose<Fields extends SelectedFields>(
  list: Queried<Fields>,
  filters: FilterValues,
  sorts: (string | undefined)[],
  order: Order = list.order,
): Choice {
  const ties = (Array.isArray(order) ? order : order(filters)).map((term) => termOf(term, list.from));
  const sortOf = (name: string): SQLWrapper | undefined =>
    Object.hasOwn(list.columns, name) ? (list.columns[name] || undefined)?.sort : undefined;
  for (const asked of sorts) {
    const sort = { column: asked?.replace(/^-/, '') ?? '', descending: asked?.startsWith('-') ?? false };
    const value = sortOf(sort.column);
    if (!value) continue;
    // In a large list the ties turn with the sort, so that one index or stored order serves both ways.
    const rest = ties
      .filter((term) => term.value !== value)
      .map((term) => (list.large ? { ...term, descending: sort.descending } : term));
    return { filters, sort, terms: [termOf(sort.descending ? descending(value) : value, list.from), ...rest] };
  }
  return { filters, terms: ties };
}

export function whereOf<Fields extends SelectedFields>(list: Queried<Fields>, values: FilterValues): SQL | undefined {
  return and(list.where && sql`(${list.where})`, conditionOf(list.filters ?? {}, values));
}

export function selectFrom(db: Db, list: ListSource<SelectedFields>, fields: SelectedFields): PgSelect {
  const query = db
    .select(fields)
    .from(list.from as PgTable)
    .$dynamic() as unknown as PgSelect;
  return (list.join?.(query) ?? query) as PgSelect;
}

export async function readRecords<Fields extends SelectedFields>(
  db: Db,
  list: Queried<Fields>,
  { filters, sort, terms }: Choice,
  slice: Slice,
): Promise<Records<Fields>> {
  const listKey = { ...terms.map(({ value }, place) => sql<Key[0]>`(${value})::text`.as(`list_key_${place}`)) };
  const query = {
    fields: { ...list.select, listKey },
    where: and(whereOf(list, filters), slice.after && after(terms, slice.after)),
    orderBy: terms.map(orderBy),
    limit: slice.size + 1,
  };
  const run = async (on: Db, among?: SQL): Promise<Found<Fields>[]> =>
    (await selectFrom(on, list, query.fields as unknown as SelectedFields)
      .where(and(query.where, among))
      .orderBy(...query.orderBy)
      .limit(query.limit)
      .offset(slice.skip ?? 0)) as Found<Fields>[];
  async function runAmong(on: Db, key: PgColumn): Promise<Found<Fields>[]> {
    const keys = on
      .select({ key })
      .from(key.table)
      .where(query.where)
      .orderBy(...query.orderBy)
      .limit(query.limit)
      .offset(slice.skip ?? 0);
    const fields = query.fields as unknown as SelectedFields;
    return (await selectFrom(on, list, fields)
      .where(inArray(key, keys))
      .orderBy(...query.orderBy)) as Found<Fields>[];
  }
  const found = await (list.read ? list.read({ ...query, run, runAmong, filters, sort, after: slice.after }) : run(db));
  return {
    records: found.slice(0, slice.size).map(({ listKey: _, ...record }) => record),
    next: found.length > slice.size ? Object.values(found[slice.size - 1].listKey) : undefined,
  };
}

export const isBadValue = (error: unknown): boolean =>
  (error as { cause?: { code?: string } }).cause?.code?.startsWith('22') ?? false;

/** Only Postgres knows the types of a key. A cursor that it cannot read is none of ours, and gives the first page. */
export async function readPage<Fields extends SelectedFields>(
  db: Db,
  list: Queried<Fields>,
  choice: Choice,
  slice: Slice,
): Promise<Records<Fields>> {
  try {
    return await readRecords(db, list, choice, slice);
  } catch (error) {
    if (!slice.after || !isBadValue(error)) throw error;
    return readRecords(db, list, choice, { size: slice.size });
  }
}
