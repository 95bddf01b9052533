import type { Reading } from '../reading';

export interface Row {
  line: number;
  /** Trimmed. A row with nothing in it is never given. */
  cells: string[];
  /** The cells that a spreadsheet holds as numbers, which have a decimal point whatever its language. */
  numbers?: Set<number>;
}

/** One way to see a file as rows and columns: with one delimiter, or one sheet of a workbook. */
export interface Grid {
  delimiter?: string;
  sheet?: string;
  /** The first rows, among which the headings are looked for. */
  head: Row[];
  rows: (reading: Reading) => AsyncIterable<Row[]>;
}

export const HEAD_ROWS = 50;

const DATE = /^\d{1,4}[-./ ](?:\d{1,2}|\p{L}{3,9})[-./ ]\d{2,4}/u;

/** For a grid that starts with its data: the same under empty headings, so that its first row is not taken for them. */
export function withEmptyHeadings(grid: Grid): Grid | undefined {
  const [first, second = first] = grid.head;
  const isData = first?.cells.some((cell, column) => DATE.test(cell) && DATE.test(second.cells[column] ?? ''));
  if (!isData || first.cells.length < 3) return undefined;
  return { ...grid, head: [{ line: 0, cells: first.cells.map(() => '') }, ...grid.head] };
}
