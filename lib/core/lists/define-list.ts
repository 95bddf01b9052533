import { and, count, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { SelectedFields } from 'drizzle-orm/pg-core';
import type { SelectResultFields } from 'drizzle-orm/query-builders/select.types';
import type { Db } from '@/db/client';
import { NotFound, refusalAt, validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable, type ExportedTable } from '@/lib/core/io/export/export-table';
import { exportedColumns, idOf, shownColumns, shownRows } from './columns';
import { schemaOf, type FilterValues } from './conditions';
import type { Address, ListDefinition, ListPage, Selection } from './definition';
import { siftFilters } from './filters';
import { readCursor, writeCursor, type Key } from './order';
import { choose, isBadValue, readPage, readRecords, selectFrom, whereOf, type Choice } from './read-page';

const PAGE_ROWS = 50;
const BATCH_ROWS = 2000;

export interface KeyedSlice {
  cursor?: string;
  size: number;
  /** A further condition, given the key. */
  among?: (key: SQLWrapper) => SQL | undefined;
}

/** Whoever holds one has been checked. All but `page` refuse a filter that they do not understand. */
export interface List<Row> {
  /** For a screen, which must still show its controls: a filter that is not understood is named in `refused`. */
  page: (address?: Address, size?: number) => Promise<ListPage<Row>>;
  /** All that match, or the first so many, whatever page the address is on. */
  rows: (address?: Address, most?: number) => Promise<Row[]>;
  /** For a script: the rows after a cursor, in the order of the list's `key`. */
  keyed: (address: Address, slice: KeyedSlice) => Promise<{ rows: Row[]; next: string | null }>;
  /** The IDs that a bulk action is for. */
  selected: (selection: Selection, most?: number) => Promise<string[]>;
  /** All that match, in the address's `format`. It refuses before the first byte. */
  export: (address?: Address) => ExportedTable;
  /** How many rows each choice of one filter would give, with the other filters as they are. */
  countEach: (filter: string, address?: Address) => Promise<Record<string, number>>;
  /** The condition itself, for a sum over all that match. */
  matching: (address?: Address) => SQL | undefined;
}

/** Works out what SQL cannot, for one page or batch at a time. */
type ToRows<Fields, Row> = (records: SelectResultFields<Fields>[], filters: FilterValues) => Row[] | Promise<Row[]>;

function textOf(address: Address, name: string): string | undefined {
  const [value] = [address[name]].flat();
  return value == null ? undefined : String(value);
}

function withoutPrefix(address: Address, prefix: string): Address {
  const own = Object.entries(address).filter(([name]) => name.startsWith(prefix));
  return Object.fromEntries(own.map(([name, value]) => [name.slice(prefix.length), value]));
}

export function defineList<Fields extends SelectedFields, Row = SelectResultFields<Fields>, Line = never>(
  db: Db,
  list: ListDefinition<Fields, NoInfer<Row>, Line> & { toRows?: ToRows<Fields, Row> },
): List<Row> {
  const { filters: defined = {}, prefix = '', large } = list;
  const schema = schemaOf(defined);
  const toRows = async (records: unknown[], filters: FilterValues): Promise<Row[]> =>
    (list.toRows?.(records as SelectResultFields<Fields>[], filters) ?? records) as Row[];
  const defaultSortOf = (filters: FilterValues): string | undefined =>
    typeof list.defaultSort === 'function' ? list.defaultSort(filters) : list.defaultSort;

  function choiceOf(address: Address): Choice {
    const filters = validate(schema, address);
    return choose(list, filters, [textOf(address, 'sort')?.trim(), defaultSortOf(filters)]);
  }

  async function* batches(choice: Choice, most: number = Infinity): AsyncGenerator<Row[]> {
    let after: Key | undefined;
    for (let left = most; left > 0; left -= BATCH_ROWS) {
      const { records, next } = await readRecords(db, list, choice, { after, size: Math.min(left, BATCH_ROWS) });
      yield await toRows(records, choice.filters);
      if (!next) return;
      after = next;
    }
  }

  async function rows(address: Address = {}, most?: number): Promise<Row[]> {
    const found: Row[] = [];
    for await (const batch of batches(choiceOf(address), most)) found.push(...batch);
    return found;
  }

  async function countWhere(where: SQL | undefined, counters: Record<string, SQL>): Promise<Record<string, number>> {
    const [counts] = await selectFrom(db, list, counters).where(where);
    return counts;
  }

  async function page(whole: Address = {}, size: number = list.pageSize ?? PAGE_ROWS): Promise<ListPage<Row>> {
    const { understood: address, refused } = siftFilters(schema, withoutPrefix(whole, prefix));
    const choice = choiceOf(address);
    const { filters, terms } = choice;
    const number = large ? 1 : Number(/^[1-9]\d{0,6}$/.exec(textOf(address, 'page')?.trim() ?? '')?.[0] ?? 1);
    const after = large ? readCursor(textOf(address, 'cursor'), terms.length) : undefined;
    const where = whereOf(list, filters);
    const [{ records, next }, total] = await Promise.all([
      readPage(db, list, choice, { size, after, skip: (number - 1) * size }),
      large
        ? undefined
        : (list.count?.(where, filters) ?? countWhere(where, { total: count() }).then((counts) => counts.total)),
    ]);
    const found = await toRows(records, filters);
    return {
      ...{ filters, refused, size, number, prefix },
      rows: found,
      shown: shownRows(list, found),
      columns: shownColumns(list),
      controls: Object.entries(defined).flatMap(([name, { control }]) => (control ? { name, ...control } : [])),
      length: records.length,
      total,
      nextCursor: large ? (next ? writeCursor(next) : null) : undefined,
      defaultSort: defaultSortOf(filters),
      address: whole,
    };
  }

  return {
    page,
    rows,
    async keyed(address, { cursor, size, among }) {
      const narrowed = { ...list, where: and(list.where && sql`(${list.where})`, list.key && among?.(list.key)) };
      const choice = choose(list, validate(schema, address), [], list.key ? [list.key] : list.order);
      const after = readCursor(cursor, choice.terms.length);
      const strange = refusalAt('cursor', 'cursor: Give the `next` of the page before, unchanged');
      if (cursor && !after) throw strange;
      const { records, next } = await readRecords(db, narrowed, choice, { size, after }).catch((error: unknown) => {
        throw after && isBadValue(error) ? strange : error;
      });
      return { rows: await toRows(records, choice.filters), next: next ? writeCursor(next) : null };
    },
    matching: (address = {}) => whereOf(list, validate(schema, address)),

    async selected(selection, most) {
      if (!selection.all) return selection.ids;
      const matches = await rows(selection.params, most);
      return matches.filter((row) => list.selectable?.(row) ?? true).map((row) => String(idOf(list, row)));
    },

    export(address = {}) {
      const file = list.export;
      if (!file) throw new NotFound('This list has no export.');
      const format = validate(exportFormatSchema, textOf(address, 'format')?.trim() || 'csv');
      const choice = choiceOf(address);
      if (typeof file === 'function') return exportTable(file(batches(choice), choice.filters), format);
      const ordered = file.order ? choose(list, choice.filters, [], file.order) : choice;
      const columns = exportedColumns(list, file.columns);
      return exportTable({ name: file.name, columns, rows: batches(ordered) }, format);
    },

    async countEach(name, address = {}) {
      const { [name]: counted, ...others } = defined;
      const counters = (counted.choices ?? []).map((choice) => [
        choice,
        sql`count(*) filter (where ${counted.where(choice) ?? sql`true`})`.mapWith(Number),
      ]);
      const where = whereOf({ ...list, filters: others }, validate(schema, address));
      return countWhere(where, Object.fromEntries(counters));
    },
  };
}
