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
