import { Refusal } from '@/lib/core/errors/refusal';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Day, Epoch } from '@/lib/core/time/calendar';
import { LIMITS } from '../limits';
import { quietly, type Reading } from '../reading';
import { nameKey, printable, quote } from '../text';
import type { Row } from './grid';
import type { Field, Table } from './layout';
import { cellOf, refuseCell, refuseShortened, Spellings, type Cell } from './spellings';

const NO_VALUE = /^(?:NULL|\\N|\(null\)|0000-00-00(?: 00:00:00)?)$/;
const NO_FIGURE = /^(?:n\/?a|null|none|[-–—]+)$/i;
const TOTALS = /^(?:(?:grand|sub) ?)?(?:totals?|totaal|totale|sum|summe|gesamt(?:summe)?|合計)(?:[\s:(].*)?$/i;

/** One row's values by field. An empty cell, or a column that the table lacks, is undefined. */
export class Values<Key extends string> {
  constructor(
    private readonly table: Table<Key>,
    private readonly row: Row,
    private readonly spellings: Spellings,
  ) {}

  get line(): number {
    return this.row.line;
  }

  get cells(): string[] {
    return this.row.cells;
  }

  cell(key: Key): Cell | undefined {
    const column = this.table.columns[key];
    const text = column === undefined ? '' : this.row.cells[column];
    if (!text || NO_VALUE.test(text)) return undefined;
    const { type } = this.table.layout.fields[key];
    if (type !== 'id' && type !== 'text' && NO_FIGURE.test(text)) return undefined;
    return cellOf(this.row, column!, this.table.header.cells[column!]);
  }

  text(key: Key): string | undefined {
    const cell = this.cell(key);
    if (!cell) return undefined;
    const isId = this.table.layout.fields[key].type === 'id';
    const limit = isId ? LIMITS.idCharacters : LIMITS.fieldCharacters;
    if (cell.text.length > limit) throw refuseCell(cell, `is longer than the limit of ${limit} characters`);
    if (isId) refuseShortened(cell);
    if (isId && cell.text.includes('\n')) throw refuseCell(cell, 'runs over several lines. A quote may not be closed');
    // ="007" is how an export keeps a spreadsheet from taking text for a number.
    return printable(cell.text.replace(/^="(.*)"$/, '$1')) || undefined;
  }

  count(key: Key): number | undefined {
    const cell = this.cell(key);
    return cell && this.spellings.count(cell);
  }

  decimal(key: Key): Decimal | undefined {
    const cell = this.cell(key);
    return cell && this.spellings.decimal(cell);
  }

  decimalAt(column: number): Decimal | undefined {
    const cell = cellOf(this.row, column, this.table.header.cells[column]);
    return !cell.text || NO_FIGURE.test(cell.text) ? undefined : this.spellings.decimal(cell);
  }

  /** For a figure that only serves as a check, and so is no cause to refuse a file. */
  decimalIfClear(column: number | undefined): Decimal | undefined {
    try {
      return column === undefined ? undefined : this.decimalAt(column);
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  day(key: Key): Day | undefined {
    const cell = this.cell(key);
    return cell && this.spellings.day(cell);
  }

  /** Of the two times that a clock shows alike in autumn, the one nearer to `near`, else the first. */
  time(key: Key, near: Epoch = 0): Epoch | undefined {
    const cell = this.cell(key);
    const times = cell && this.spellings.times(cell);
    return times?.reduce((best, time) => (Math.abs(time - near) < Math.abs(best - near) ? time : best));
  }

  missing(key: Key): never {
    const column = this.table.columns[key];
    const heading = column === undefined ? this.table.layout.fields[key].label : this.table.header.cells[column];
    throw new Refusal(`Line ${this.line}, column ${quote(heading)}: the cell is empty. Fill it in or remove the row.`);
  }

  refuse(key: Key, cause: string): never {
    throw refuseCell(this.cell(key) ?? this.missing(key), cause);
  }
}

/** Reads the rows under the headings. Each is read, or named in a note, or refuses the file. */
export async function* readTable<Key extends string, Item>(
  table: Table<Key>,
  reading: Reading,
  read: (values: Values<Key>) => Item | undefined,
  /** True if it has taken the row as more of the one before. */
  continues?: (row: Row) => boolean,
): AsyncGenerator<Item[]> {
  const { grid, header, layout } = table;
  const spellings = new Spellings(reading, grid.delimiter);
  const columnsOf = (...types: Field['type'][]): number[] =>
    (Object.keys(table.columns) as Key[])
      .filter((key) => types.includes(layout.fields[key].type))
      .map((key) => table.columns[key]!);
  const [figures, dates] = [columnsOf('count', 'decimal'), columnsOf('day', 'time')];
  const observe = (rows: Row[]): void => {
    for (const row of rows.filter(({ line }) => line > header.line)) {
      for (const column of figures) spellings.observeNumber(row, column);
      for (const column of dates) spellings.observeDate(row.cells[column] ?? '');
    }
  };
  refuseTwins(table);

  let lookedAhead = false;
  for await (const rows of grid.rows(reading)) {
    if (!lookedAhead) observe(rows);
    if (!lookedAhead && spellings.isUnsettled) {
      for await (const ahead of grid.rows(quietly(reading))) observe(ahead);
      lookedAhead = true;
    }
    const items: Item[] = [];
    for (const row of rows) {
      if (row.line > header.line && continues?.(row)) continue;
      const reason = reasonToSkip(row, header, dates, figures);
      if (reason) reading.notes.add(reason, row.line);
      if (reason || row.line === header.line) continue;
      refuseMisfit(row, table, figures);
      const item = read(new Values(table, row, spellings));
      if (item !== undefined) items.push(item);
    }
    if (items.length > 0) yield items;
  }
}

/** For the kinds that are held in memory. */
export async function readWholeTable<Key extends string, Item>(
  table: Table<Key>,
  reading: Reading,
  read: (values: Values<Key>) => Item | undefined,
  continues?: (row: Row) => boolean,
): Promise<Item[]> {
  const all: Item[] = [];
  for await (const items of readTable(table, reading, read, continues)) {
    for (const item of items) all.push(item);
    if (all.length > LIMITS.smallTableRows) throw tooManyRows();
  }
  return all;
}

export function tooManyRows(): Refusal {
  return new Refusal(`The table has more than the limit of ${LIMITS.smallTableRows} rows for its kind. Split it.`);
}

export function isTotalsLabel(text: string): boolean {
  return TOTALS.test(text);
}

function reasonToSkip({ line, cells }: Row, header: Row, dates: number[], figures: number[]): string | undefined {
  if (line < header.line) return 'Ignored text above the headings';
  // Nearly every row has a date, and no row to be skipped has.
  if (line === header.line || dates.some((column) => /^\d/.test(cells[column] ?? '') && cells.length > 1))
    return undefined;
  const filled = cells.filter(Boolean);
  const hasDate = dates.some((column) => /\d/.test(cells[column] ?? '') && !isTotalsLabel(cells[column]));
  if (!hasDate && filled.slice(0, 3).some(isTotalsLabel) && (isTotalsLabel(filled[0]) || figures.length > 0)) {
    return 'Left out a totals row';
  }
  if (cells.every((cell, column) => cell === (header.cells[column] ?? ''))) return 'Ignored repeated headings';
  if (filled.every((cell) => !/[\p{L}\p{N}]/u.test(cell))) return 'Ignored a ruled line';
  const isRemark =
    filled.length === 1 && (/^[#(]/.test(filled[0]) || (figures.length > 0 && /\p{L} /u.test(filled[0])));
  return isRemark ? 'Ignored a line of text' : undefined;
}

function refuseTwins({ header, columns, layout }: Table): void {
  const keys = header.cells.map(nameKey);
  for (const [field, column] of Object.entries(columns) as [string, number][]) {
    if (layout.kind === 'statement' && layout.fields[field].type === 'text') continue;
    const key = keys[column];
    if (!key || keys.indexOf(key) === keys.lastIndexOf(key)) continue;
    throw new Refusal(
      `Line ${header.line}: two columns are headed ${quote(header.cells[column])}. Rename or remove one.`,
    );
  }
}

/** A row of another width has its values under the wrong headings, or has been cut short. */
function refuseMisfit({ line, cells }: Row, { grid, header }: Table, figures: number[]): void {
  if (!grid.delimiter || cells.length === header.cells.length) return;
  const width = header.cells.findLastIndex(Boolean) + 1;
  const tooWide = cells.findLastIndex(Boolean) >= header.cells.length;
  if (!tooWide && (cells.length >= width || figures.every((column) => column < cells.length))) return;
  const cure = tooWide
    ? `Put quotes around a value that holds ${quote(grid.delimiter)}`
    : 'The row may have been cut short';
  throw new Refusal(`Line ${line} has ${cells.length} cells under ${width} headings. ${cure}.`);
}
