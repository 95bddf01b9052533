import { asc, desc, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { isDecimal } from '@/lib/money/decimal';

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

/** Pages in the order of a numeric value, then of a unique integer. A cursor that is none of ours gives the first page. */
export function keyset(
  value: SQLWrapper | undefined,
  id: SQLWrapper,
  descending: boolean,
  { cursor, limit = PAGE_ROWS }: Paging,
): Keyset {
  const [lastId = '', lastValue = ''] = cursor?.split('_') ?? [];
  const valid = /^\d{1,9}$/.test(lastId) && (!value || isDecimal(lastValue));
  const beyond = sql.raw(descending ? '<' : '>');
  const after = value
    ? sql`(${value}, ${id}) ${beyond} (${lastValue}::numeric, ${lastId}::int)`
    : sql`${id} ${beyond} ${lastId}::int`;
  return {
    cursor: value ? sql`${id} || '_' || (${value})` : sql`${id}::text`,
    after: valid ? after : undefined,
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
