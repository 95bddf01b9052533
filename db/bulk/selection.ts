import { Column, is, sql, type SQL } from 'drizzle-orm';
import { typeOf, type ColumnType, type ValueOf } from './column-types';
import { objectBuilder, type Build } from './shapes';

// What a bulk read selects, and the objects that its rows become. As in Drizzle, a selection is an object of columns,
// of expressions, and of further such objects.

/** An expression with its type. */
class Cell<Value> {
  constructor(
    readonly type: ColumnType,
    readonly expression: SQL,
    readonly parse?: (text: string) => Value,
  ) {}
}

class Optional<Of extends Selection> {
  constructor(readonly selection: Of) {}
}

export interface Selection {
  [key: string]: Column | Cell<unknown> | Optional<Selection> | Selection;
}

export type RowOf<Of> = {
  -readonly [Key in keyof Of]: Of[Key] extends Column
    ? ValueOf<Of[Key]>
    : Of[Key] extends Cell<infer Value>
      ? Value
      : Of[Key] extends Optional<infer Inner>
        ? RowOf<Inner> | undefined
        : RowOf<Of[Key]>;
};

export const asText = <Value extends string | undefined = string>(text: SQL): Cell<Value> => new Cell('text', text);
export const asBoolean = (condition: SQL): Cell<boolean> => new Cell('boolean', condition);
export const asJson = <Value>(json: SQL): Cell<Value | undefined> => new Cell('text', json, JSON.parse);

/** From an outer join: undefined where its first column is null. */
export const optional = <Of extends Selection>(selection: Of): Optional<Of> => new Optional(selection);

export function pick<Table, const Key extends keyof Table>(table: Table, keys: readonly Key[]): Pick<Table, Key> {
  return Object.fromEntries(keys.map((key) => [key, table[key]])) as Pick<Table, Key>;
}

/** The one row of a subquery, if any. It runs only for rows that meet the condition, and costs the others one null. */
export function lookUp<Of extends Selection>(when: SQL, selection: Of, from: SQL): Cell<RowOf<Of> | undefined> {
  const reader = new RowReader(selection);
  const json = sql`case when ${when} then (select json_build_array(${reader.columns('text')}) ${from}) end`;
  return new Cell('text', json, (text) => reader.fromText(JSON.parse(text)));
}

/** A selection as a flat list of cells, and the way from their values back to its shape. */
export class RowReader<Of extends Selection> {
  readonly cells: Cell<unknown>[] = [];
  readonly build: (values: unknown[]) => RowOf<Of>;

  constructor(selection: Of) {
    this.build = this.plan(selection) as typeof this.build;
  }

  /** The select list, for rows that travel in that form. */
  columns(form: 'text' | 'binary'): SQL {
    const columns = this.cells.map(({ type, expression }) => {
      if (type === 'numeric') return sql`${expression}::text`;
      return type === 'time' && form === 'text' ? sql`date_part('epoch', ${expression})` : expression;
    });
    return sql.join(columns, sql`, `);
  }

  /** From the values that the driver gives, which it changes in place. */
  fromText(values: unknown[]): RowOf<Of> {
    const { cells } = this;
    for (let place = 0; place < cells.length; place++) {
      const value = values[place];
      if (value === null) values[place] = undefined;
      else if (cells[place].type === 'bigint') values[place] = Number(value);
      else if (cells[place].parse) values[place] = cells[place].parse!(value as string);
    }
    return this.build(values);
  }

  private plan(selection: Selection): Build {
    const parts = Object.values(selection).map((part): number | Build => {
      if (part instanceof Cell) return this.cells.push(toText(part)) - 1;
      if (is(part, Column)) return this.cells.push(new Cell(typeOf(part), sql`${part}`)) - 1;
      if (!(part instanceof Optional)) return this.plan(part);
      const first = this.cells.length;
      const build = this.plan(part.selection);
      return (values) => (values[first] === undefined ? undefined : build(values));
    });
    return objectBuilder(Object.keys(selection), parts);
  }
}

function toText(cell: Cell<unknown>): Cell<unknown> {
  return cell.type === 'text' ? new Cell('text', sql`(${cell.expression})::text`, cell.parse) : cell;
}
