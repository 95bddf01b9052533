import type { Mapping, TableKind } from '../reading';
import { nameKey, printable } from '../text';
import type { Grid, Row } from './grid';

export interface Field {
  label: string;
  type: 'id' | 'text' | 'count' | 'decimal' | 'day' | 'time';
  /** The headings that mean this field, each as one word, the most telling first. */
  headings: string;
  /** The table must have the column. */
  required?: boolean;
  /** A field whose column will do in its place. */
  orElse?: string;
}

/** The columns of one kind of table. */
export interface Layout<Key extends string = string> {
  kind: TableKind;
  label: string;
  fields: Record<Key, Field>;
  /** The table must have one of these columns too. */
  oneOf?: string[];
  /** For a kind that other tables resemble: it is recognised only if every heading is known. */
  exact?: boolean;
}

/** A grid whose headings have been found. */
export interface Table<Key extends string = string> {
  grid: Grid;
  layout: Layout<Key>;
  header: Row;
  columns: Partial<Record<Key, number>>;
  /** The fields whose columns a person chose, and the columns that they said mean nothing. */
  chosen?: string[];
  ignored?: number[];
}

export function defineLayout<Key extends string>(layout: Layout<Key>): Layout<Key> {
  return layout;
}

/** A unit in brackets is dropped only where it is the one that we read: "Download (MB)" must not pass for bytes. */
function keyFor(heading: string, type: Field['type']): string {
  const unit =
    type === 'decimal'
      ? /[([]?(?:\bin )?(?:\b[A-Z]{3}|\p{Sc}|\b[Ee]uro[sa]?|\bEURO[SA]?)\s*[)\]]?$/u
      : /[([](?:utc|gmt|bytes|octets|s|secs?|seconds)[)\]]$/i;
  return nameKey(heading.slice(0, 300).replace(unit, ''));
}

const names = new WeakMap<Field, string[]>();

function namesOf(field: Field): string[] {
  if (!names.has(field)) names.set(field, field.headings.split(/\s+/).filter(Boolean).map(nameKey));
  return names.get(field)!;
}

/** Adds to the columns that are given, and leaves the ignored ones alone. */
export function recogniseColumns(
  layout: Layout,
  headings: string[],
  given: Record<string, number> = {},
  ignored: number[] = [],
): Record<string, number> {
  const columns = { ...given };
  const keys = headings.map((heading) => nameKey(heading.slice(0, 300)));
  for (const [key, field] of Object.entries(layout.fields)) {
    const bare = headings.map((heading) => keyFor(heading, field.type));
    const taken = [...Object.values(columns), ...ignored];
    for (const name of namesOf(field)) {
      const column = keys.findIndex((each, index) => (each === name || bare[index] === name) && !taken.includes(index));
      if (column >= 0) columns[key] ??= column;
    }
  }
  return columns;
}

/** The labels of the columns that a table still lacks. */
export function missingFields(layout: Layout, columns: Record<string, unknown>): string[] {
  const missing = Object.entries(layout.fields).filter(
    ([key, field]) => field.required && (columns[key] ?? columns[field.orElse ?? key]) === undefined,
  );
  const labels = missing.map(([, field]) => field.label);
  if (layout.oneOf?.every((key) => columns[key] === undefined)) labels.push(layout.fields[layout.oneOf[0]].label);
  return labels;
}

/** A column that people add to a table of any kind, and that says nothing about what the table is. */
export const isRemarkHeading = (heading: string): boolean => /^(remark|note|comment|source)s?$/.test(nameKey(heading));

export function findTable(grid: Grid, layout: Layout): Table | undefined {
  for (const header of grid.head) {
    const columns = recogniseColumns(layout, header.cells);
    if (missingFields(layout, columns).length > 0) continue;
    const isUnknown = (cell: string, column: number): boolean =>
      cell !== '' && !Object.values(columns).includes(column) && !isRemarkHeading(cell);
    if (layout.exact && header.cells.some(isUnknown)) continue;
    return { grid, layout, header, columns };
  }
  return undefined;
}

/** A column without a heading goes by its number. */
export const headingsOf = ({ cells }: Row): string[] =>
  cells.map((cell, column) => printable(cell.slice(0, 300)) || `Column ${column + 1}`);

export function findMappedTable(grid: Grid, layout: Layout, mapping: Mapping): Table | undefined {
  const wanted = Object.entries(mapping.columns).filter(([key]) => Object.hasOwn(layout.fields, key));
  for (const header of grid.head) {
    const headings = headingsOf(header);
    const keys = headings.map(nameKey);
    const indexOf = (heading: string): number =>
      headings.includes(heading) ? headings.indexOf(heading) : keys.indexOf(nameKey(heading) || '?');
    const given = Object.fromEntries(wanted.map(([key, heading]) => [key, indexOf(heading)]));
    const ignored = (mapping.ignored ?? []).map(indexOf).filter((column) => column >= 0);
    const columns = recogniseColumns(layout, header.cells, given, ignored);
    if (Object.values(given).includes(-1) || missingFields(layout, columns).length > 0) continue;
    return { grid, layout, header, columns, chosen: Object.keys(given), ignored };
  }
  return undefined;
}

/** The same for every file with these headings, whatever their case and spacing. */
export function signatureOf(headings: string[]): string {
  return headings.map(nameKey).filter(Boolean).sort().join(' ');
}
