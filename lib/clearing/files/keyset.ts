import { asc, desc, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { isDecimal } from '@/lib/core/money/decimal';

export const PAGE_ROWS = 50;
const EXPORT_ROWS = 2000;

export interface Paging {
  cursor?: string;
  limit?: number;
}

export interface Page<Row> {
  rows: Row[];
  nextCursor: string | null;
}

interface Keyset {
  /** Select it as `cursor`. */
  cursor: SQL<string>;
  after: SQL | undefined;
  order: SQL[];
  /** One more than the page, to see whether another follows. */
  limit: number;
}

/** Undefined for a cursor that is none of ours, which gives the first page. */
export function readCursor(cursor: string | undefined, withValue: boolean): { id: string; value: string } | undefined {
  const [id = '', value = ''] = cursor?.split('_') ?? [];
  return /^\d{1,9}$/.test(id) && (!withValue || isDecimal(value)) ? { id, value } : undefined;
}

/** Pages in the order of a numeric value, then of a unique integer. */
export function keyset(
  value: SQLWrapper | undefined,
  id: SQLWrapper,
  descending: boolean,
  { cursor, limit = PAGE_ROWS }: Paging,
): Keyset {
  const last = readCursor(cursor, value !== undefined);
  const beyond = descending ? sql`<` : sql`>`;
  const after =
    last &&
    (value
      ? sql`(${value}, ${id}) ${beyond} (${last.value}::numeric, ${last.id}::int)`
      : sql`${id} ${beyond} ${last.id}::int`);
  return {
    cursor: value ? sql`${id} || '_' || (${value})` : sql`${id}::text`,
    after,
    order: (value ? [value, id] : [id]).map((key) => (descending ? desc : asc)(key)),
    limit: limit + 1,
  };
}

export function pageOf<Row extends { cursor: string }>(rows: Row[], { limit = PAGE_ROWS }: Paging): Page<Row> {
  return { rows: rows.slice(0, limit), nextCursor: rows.length > limit ? rows[limit - 1].cursor : null };
}

/** Every page in turn, for an export. */
export async function* allPages<Row>(read: (paging: Paging) => Promise<Page<Row>>): AsyncGenerator<Row[]> {
  let cursor: string | undefined;
  do {
    const page = await read({ cursor, limit: EXPORT_ROWS });
    yield page.rows;
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}
