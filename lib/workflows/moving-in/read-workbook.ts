import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import type { Reading } from '@/lib/core/io/reading';
import type { Grid, Row } from '@/lib/core/io/table/grid';
import { quote } from '@/lib/core/io/text';
import { multiply } from '@/lib/core/money/decimal';
import { percentCell, spelling } from './cells';
import { FaultList } from './faults';
import {
  INSTRUCTIONS_SHEET,
  SHEET_KEYS,
  SHEETS,
  type Column,
  type Sheet,
  type SheetKey,
  type SheetRow,
} from './sheets';

export interface Workbook {
  /** Those without a fault. */
  rows: { [Key in SheetKey]: SheetRow<Key>[] };
  /** The partners of the other rows, so that one fault does not bring further ones after it. Null for a whole sheet. */
  faulty: Record<SheetKey, Set<string> | null>;
  faults: FaultList;
}

const sheetKeyOf = ({ sheet = '' }: Grid): SheetKey | undefined =>
  SHEET_KEYS.find((key) => spelling(SHEETS[key].name) === spelling(sheet));

/** A list of partners alone is another kind of file. */
export function isMoveIn(grids: Grid[]): boolean {
  const known = grids.filter(sheetKeyOf);
  const saysFirstMonth = ({ head }: Grid): boolean =>
    head.some(({ cells }) => cells.map(spelling).includes(spelling(SHEETS.start.columns.firstMonth.heading)));
  return known.length > 2 || known.some(saysFirstMonth);
}

/** Where each column stands. Title rows may come before the headings. */
function findHeadings(
  grid: Grid,
  { name: sheet, columns }: Sheet,
  faults: FaultList,
): { line: number; places: Map<string, number> } | undefined {
  const keyOf = (cell: string): string | undefined =>
    Object.keys(columns).find((key) => spelling(columns[key].heading) === spelling(cell));
  const knownIn = ({ cells }: Row): number => cells.filter(keyOf).length;
  const { line, cells } = grid.head.reduce((best, row) => (knownIn(row) > knownIn(best) ? row : best));
  const places = new Map<string, number>();
  for (const [column, cell] of cells.entries()) {
    const key = keyOf(cell);
    const fail = (message: string): void => faults.add({ sheet, line, column, message });
    if (key && places.has(key)) fail(`${quote(cell)} stands twice`);
    else if (key) places.set(key, column);
    // A misspelt heading that was passed over could drop a tax or a fee.
    else if (cell && !cell.startsWith('#'))
      fail(`${quote(cell)} is no heading of this sheet. Mend it, or put # before it to leave the column out`);
  }
  const lacking = Object.keys(columns).filter((key) => columns[key].isRequired && !places.has(key));
  for (const key of lacking) faults.add({ sheet, line, message: `The column “${columns[key].heading}” is missing` });
  return lacking.length > 0 ? undefined : { line, places };
}

function readCell(
  { reads, isRequired }: Column,
  typed: string,
  isNumber: boolean,
): { value?: unknown; fault?: string } {
  if (!typed) return isRequired ? { fault: 'Fill this in' } : {};
  // A cell that shows 19% holds 0.19.
  if (reads === percentCell && isNumber && /^0\.\d/.test(typed))
    return {
      fault: `This holds ${typed}. Write ${multiply(typed, '100')} if it shows that per cent, or else '${typed}% as text`,
    };
  const { data, error } = reads.safeParse(typed);
  return error ? { fault: `${quote(typed)}: ${error.issues[0].message}` } : { value: data };
}

async function readSheet(grid: Grid, key: SheetKey, book: Workbook, reading: Reading): Promise<void> {
  const sheet: Sheet = SHEETS[key];
  const { faults } = book;
  const headings = findHeadings(grid, sheet, faults);
  if (!headings) return void (book.faulty[key] = null);
  faults.places.set(key, headings.places);
  const seen = new Map<string, number>();
  let count = 0;
  for await (const batch of grid.rows(reading)) {
    for (const { line, cells, numbers } of batch.filter((row) => row.line > headings.line)) {
      if (++count > LIMITS.smallTableRows)
        throw new Refusal(`${sheet.name} has more than the limit of ${LIMITS.smallTableRows} rows.`);
      const values: Record<string, unknown> = { line };
      let isSound = true;
      const fail = (column: string, message: string): void => {
        faults.at(key, { line }, column as never, message);
        isSound = false;
      };
      for (const [column, place] of headings.places) {
        const { value, fault } = readCell(sheet.columns[column], cells[place] ?? '', numbers?.has(place) ?? false);
        if (fault) fail(column, fault);
        else values[column] = value;
      }
      const identity = sheet.unique.map((column) => values[column]);
      const first = seen.get(identity.join('\n'));
      if (first && !identity.includes(undefined))
        fail(sheet.unique.at(-1) ?? 'firstMonth', `Row ${first} has the same. Keep one of the two`);
      else seen.set(identity.join('\n'), line);
      if (isSound) book.rows[key].push(values as never);
      else book.faulty[key]?.add(String(values.partner ?? values.wriCode));
    }
  }
}

/** It refuses nothing for a cell: the faults come with the rows that are sound. */
export async function readWorkbook(grids: Grid[], reading: Reading): Promise<Workbook> {
  const book: Workbook = {
    rows: Object.fromEntries(SHEET_KEYS.map((key) => [key, []])) as unknown as Workbook['rows'],
    faulty: Object.fromEntries(SHEET_KEYS.map((key) => [key, new Set()])) as Workbook['faulty'],
    faults: new FaultList(),
  };
  const read = new Set<SheetKey>();
  for (const grid of grids) {
    const { sheet = '' } = grid;
    const key = sheetKeyOf(grid);
    if (sheet.startsWith('#') || spelling(sheet) === spelling(INSTRUCTIONS_SHEET)) continue;
    if (key && !read.has(key)) await readSheet(grid, key, book, reading);
    else
      book.faults.add({
        sheet: quote(sheet),
        line: 0,
        message: 'The template has no such sheet. Mend its name, or put # before it to leave it out',
      });
    if (key) read.add(key);
  }
  if (book.rows.start.length === 0 && book.faulty.start?.size === 0)
    book.faults.add({ sheet: SHEETS.start.name, line: 0, message: 'Give the first month that is billed here' });
  return book;
}
