import { Column, is, sql, type SQL, type SQLWrapper } from 'drizzle-orm';

// An order, and the place after a row in it. A null is less than any value.

interface Descending {
  descending: SQLWrapper;
}
export type OrderTerm = SQLWrapper | Descending;

export interface Sort {
  column: string;
  descending: boolean;
}

export interface Term {
  value: SQLWrapper;
  descending: boolean;
  nullable: boolean;
}

/** A row's value for each term, as Postgres prints it. */
export type Key = (string | null)[];

export const descending = (value: SQLWrapper): Descending => ({ descending: value });

/** Letter case and accents count for nothing, whatever the database's collation. */
export function alphabetical(text: SQLWrapper): SQL {
  return sql`regexp_replace(normalize(lower(${text}), nfd), '[\\u0300-\\u036f]', '', 'g')`;
}

export function termOf(term: OrderTerm, table: unknown): Term {
  const value = 'descending' in term ? term.descending : term;
  // An outer join can make any column of another table null.
  const nullable = !(is(value, Column) && value.notNull && value.table === table);
  return { value, descending: 'descending' in term, nullable };
}

/** An index serves an order only if that says nothing of nulls. */
export function orderBy({ value, descending, nullable }: Term): SQL {
  const [way, nulls] = descending ? [sql`desc`, sql`nulls last`] : [sql`asc`, sql`nulls first`];
  return nullable ? sql`(${value}) ${way} ${nulls}` : sql`(${value}) ${way}`;
}

/** The rows that come after the one with that key. */
export function after([term, ...terms]: Term[], [text, ...texts]: Key): SQL {
  const value = sql`(${term.value})`;
  const laterTie = terms.length > 0 ? after(terms, texts) : sql`false`;
  if (text === null)
    return term.descending ? sql`(${value} is null and ${laterTie})` : sql`(${value} is not null or ${laterTie})`;
  // The driver writes any text as false where Postgres expects a boolean.
  const last = is(term.value, Column) && term.value.dataType === 'boolean' ? text === 'true' : text;
  const beyond = term.descending ? sql`<` : sql`>`;
  const later =
    terms.length > 0
      ? sql`${value} ${beyond}= ${last} and (${value} ${beyond} ${last} or ${laterTie})`
      : sql`${value} ${beyond} ${last}`;
  return term.descending && term.nullable ? sql`(${later} or ${value} is null)` : sql`(${later})`;
}

const NULL = '%00';

/** The last term first, with underscores between. Released addresses hold cursors of this form. */
export function writeCursor(key: Key): string {
  if (key.length === 1) return key[0] ?? '';
  return key
    .map((text) => text?.replaceAll('%', '%25').replaceAll('_', '%5F') ?? NULL)
    .reverse()
    .join('_');
}

export function readCursor(cursor: string | undefined, terms: number): Key | undefined {
  if (!cursor) return undefined;
  if (terms === 1) return [cursor];
  const parts = cursor.split('_').reverse();
  if (parts.length !== terms) return undefined;
  return parts.map((text) => (text === NULL ? null : text.replaceAll('%5F', '_').replaceAll('%25', '%')));
}
