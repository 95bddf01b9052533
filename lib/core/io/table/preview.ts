import { sha256 } from '@/lib/core/text/digests';
import { Question, type TablePreview } from '../reading';
import { printable, quote } from '../text';
import type { Grid, Row } from './grid';
import { headingsOf, signatureOf, type Table } from './layout';

const PREVIEW_ROWS = 5;
const SECRET_HEADING = /pass|pwd|secret|token|^value$/i;

export const rowsUnder = (grid: Grid, header: Row): Row[] =>
  grid.head.filter((row) => row.line > header.line).slice(0, PREVIEW_ROWS);

/** What tells one source of tables from another. */
export const sourceKeyOf = ({ header }: Pick<Table, 'header'>): string => sha256(signatureOf(header.cells));

export function previewOf(table: Table): TablePreview {
  const headings = headingsOf(table.header);
  const shown = (row: Row): string[] =>
    headings.map((heading, column) =>
      SECRET_HEADING.test(heading) ? '•••' : printable((row.cells[column] ?? '').slice(0, 80)),
    );
  const columns = Object.fromEntries(Object.entries(table.columns).map(([key, column]) => [key, headings[column!]]));
  return {
    headings,
    rows: rowsUnder(table.grid, table.header).map(shown),
    guess: { kind: table.layout.kind, columns, ignored: table.ignored?.map((column) => headings[column]) },
  };
}

/** For a column that may change what the figures mean, where the file does not settle it. */
export function askAbout(table: Table, column: number, doubt: string): Question {
  const doubtful = headingsOf(table.header)[column];
  return new Question(`The column ${quote(doubtful)} ${doubt}. Say what it holds, or that it can be ignored.`, {
    option: 'mapping',
    preview: { ...previewOf(table), doubtful },
  });
}
