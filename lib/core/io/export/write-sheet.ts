import type { CellStyle, ColumnDef } from 'hucre';
import { writeXlsxStream, XLSX_MAX_ROWS_PER_SHEET } from 'hucre/xlsx';

export interface SheetCell {
  value: string | number | null;
  style?: CellStyle;
}

const HEADING: CellStyle = { font: { name: 'Calibri', size: 11, bold: true } };
/** XML cannot hold them, and not every spreadsheet reads their escapes. */
const CONTROLS = /(?![\t\n])[^ -~\u0080-\uffff]/g;

const plain = (text: string): string => text.replace(/\r\n?/g, '\n').replace(CONTROLS, '');

/** An XLSX file that asks for rows only as fast as it is read. Rows that a sheet cannot hold go on a further one. */
export async function* writeSheet(
  headers: string[],
  rows: AsyncIterable<SheetCell[]>,
  rowsPerSheet: number = XLSX_MAX_ROWS_PER_SHEET,
): AsyncGenerator<Uint8Array> {
  const columns: ColumnDef[] = headers.map((header) => ({ width: Math.max(header.length + 2, 20) }));
  const headings = headers.map((value) => ({ value, style: HEADING }));

  // The writer knows styles only by column, but writes each row before it asks for the next.
  function styled(cells: SheetCell[]): SheetCell['value'][] {
    cells.forEach(({ style }, index) => (columns[index].style = style));
    return cells.map(({ value }) => (typeof value === 'string' ? plain(value) : value));
  }

  async function* lines(): AsyncGenerator<SheetCell['value'][]> {
    yield styled(headings);
    let written = 0;
    for await (const row of rows) {
      if (written > 0 && written % (rowsPerSheet - 1) === 0) yield styled(headings);
      yield styled(row);
      written++;
    }
  }

  const layout = { name: 'Sheet 1', columns, freezePane: { rows: 1 } };
  const file = writeXlsxStream(lines(), { ...layout, maxRowsPerSheet: rowsPerSheet, repeatHeaders: false });
  yield* file as unknown as AsyncIterable<Uint8Array>;
}
