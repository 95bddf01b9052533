import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { Decimal } from '@/lib/core/money/decimal';
import type { ListSource } from './definition';

// For rows that rules in TypeScript work out, all at once: a total or a running balance needs every one of them.
// Postgres gets only the values that the address sorts or filters by. Stored rows never belong here.

type Place = { place: SQL<number> };

export interface Computed<Row> {
  /** Spread it into the definition. The rows keep their order. */
  source: ListSource<Place> & { toRows: (found: { place: number }[]) => Row[] };
  text: (of: (row: Row) => string) => SQLWrapper;
  number: (of: (row: Row) => Decimal | null) => SQLWrapper;
}

/** The text that TypeScript holds under a key, for Postgres to sort or filter by. */
export function lookUp(texts: Record<string, string | null> | (string | null)[], key: SQLWrapper): SQL {
  return sql`(${JSON.stringify(texts)}::text::jsonb ->> (${key}))`;
}

export function computed<Row>(rows: readonly Row[]): Computed<Row> {
  const place = sql<number>`computed.place`;
  const text = (of: (row: Row) => string | null): SQLWrapper => ({
    getSQL: () => lookUp(rows.map(of), place),
  });
  return {
    source: {
      from: sql`generate_series(0, ${rows.length}::int - 1) computed (place)`,
      select: { place },
      order: [place],
      toRows: (found) => found.map(({ place }) => rows[place]),
    },
    text,
    number: (of) => sql`(${text(of)})::numeric`,
  };
}
