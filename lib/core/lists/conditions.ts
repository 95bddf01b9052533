import { and, gte, lt, or, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { z } from 'zod';
import { containing } from './containing';
import { choiceFilter, dayFilter, dayRangeFilter, textFilter, type Filter } from './filters';

// A list's filters. Each has a way to be read from the address, a condition in SQL, and perhaps a control.

export interface Option {
  value: string;
  label: string;
}

/** Without `input` it is a menu, whose options the page may give. */
export interface Control {
  name: string;
  label: string;
  input?: 'text' | 'date';
  options?: readonly Option[];
}

export type FilterValues = Record<string, string | undefined>;

export interface ListFilter {
  reads: Filter<string>;
  where: (value: string) => SQL | undefined;
  /** The condition while the address does not name this filter. */
  otherwise?: (filters: FilterValues) => SQL | undefined;
  /** The values that `countEach` counts. */
  choices?: readonly string[];
  control?: Omit<Control, 'name'>;
}
export type ListFilters = Record<string, ListFilter>;

export function optionsOf(labels: Record<string, string> | Map<string, string>): Option[] {
  return [...(labels instanceof Map ? labels : Object.entries(labels))].map(([value, label]) => ({ value, label }));
}

/** Some texts as one, so that a search can run from one into the next. */
export function joined(...texts: SQLWrapper[]): SQL {
  return sql`concat_ws(' ', ${sql.join(texts, sql`, `)})`;
}

/** Part of any of these texts, in either letter case. */
export function search(label: string, ...texts: SQLWrapper[]): ListFilter {
  return {
    reads: textFilter,
    where: (part) => or(...texts.map((text) => sql`(${text}) ilike ${containing(part)}`)),
    control: { label, input: 'text' },
  };
}

export function equalTo(value: SQLWrapper, control?: ListFilter['control'], reads = textFilter): ListFilter {
  return { reads, where: (given) => sql`(${value}) = ${given}`, control };
}

/** One of a fixed set of values, each with its label. */
export function oneOf(value: SQLWrapper, label: string, labels: Record<string, string>): ListFilter {
  const choices = Object.keys(labels);
  return { ...equalTo(value, { label, options: optionsOf(labels) }, choiceFilter(choices)), choices };
}

/** One of some named conditions, such as the cards above a list. */
export function views(
  conditions: Record<string, SQL | undefined>,
  more?: Pick<ListFilter, 'otherwise' | 'control'>,
): ListFilter {
  const choices = Object.keys(conditions);
  return { reads: choiceFilter(choices), where: (view) => conditions[view], choices, ...more };
}

/** Whole days in GMT, of a date or a time. */
export function dayRange(value: SQLWrapper): Record<'from' | 'to', ListFilter> {
  return {
    from: {
      reads: dayFilter,
      where: (day) => gte(value, sql`${day}::date`),
      control: { label: 'From', input: 'date' },
    },
    to: { reads: dayFilter, where: (day) => lt(value, sql`${day}::date + 1`), control: { label: 'To', input: 'date' } },
  };
}

export function schemaOf(filters: ListFilters): z.ZodType<FilterValues, Record<string, unknown>> {
  const shape = Object.fromEntries(Object.entries(filters).map(([name, { reads }]) => [name, reads]));
  return filters.from && filters.to ? dayRangeFilter.safeExtend(shape) : z.object(shape);
}

export function conditionOf(filters: ListFilters, values: FilterValues): SQL | undefined {
  return and(
    ...Object.entries(filters).map(([name, { where, otherwise }]) => {
      const value = values[name];
      const condition = value === undefined ? otherwise?.(values) : where(value);
      return condition && sql`(${condition})`;
    }),
  );
}
